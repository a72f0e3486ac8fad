"""The command line's `report`."""

import argparse

from hidimo.api.result import Result
from hidimo.cli.parser import Parser
from hidimo.core.errors import InputError
from hidimo.evaluation.significance import TESTS
from hidimo.experiments.loading import load


def main(arguments: list[str]) -> int:
    parser = Parser(
        prog="python -m hidimo report",
        description="Write the page of a run or sweep, and a sweep's table as CSV, Markdown and LaTeX.",
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument("folder", help="of a run or of a sweep")
    parser.add_argument("-o", "--output", help="the page (default: report.html in the folder)")
    table = parser.add_argument_group("for a sweep")
    table.add_argument("--indicator", help="such as igd (default: the hypervolume, or the best value)")
    table.add_argument(
        "--baseline", help="the method that the others are tested against (default: the first)"
    )
    table.add_argument("--test", help=f"{', '.join(TESTS)} (default: rank_sum)")
    table.add_argument("--statistic", help="mean or median (default: mean)")
    table.add_argument("--alpha", type=float, help="the level of the tests (default: 0.05)")
    options = vars(parser.parse_args(arguments))
    found, output = load(options.pop("folder")), options.pop("output", None)
    if not isinstance(found, Result):
        page = found.report(output, **options)
        print(f"{found.table(**options)}\n\nreport  {page}, and beside it the table as .csv, .md and .tex")
    elif options:
        raise InputError(
            f"--{next(iter(options))} is for a sweep, and {found.folder} holds one run. Leave it out."
        )
    else:
        print(f"{found}\n  {'report':<12} {found.report(output)}")
    return 0
