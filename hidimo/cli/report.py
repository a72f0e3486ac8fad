"""The command line's `report`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hidimo.api.result import Result, page_path
from hidimo.cli.parser import Parser
from hidimo.core.errors import InputError
from hidimo.evaluation.significance import TESTS
from hidimo.experiments.loading import load
from hidimo.reports import pdf_figures, run_page

if TYPE_CHECKING:
    from hidimo.experiments.study import Study


def main(arguments: list[str]) -> int:
    options = vars(_parser().parse_args(arguments))
    found, output, pdf = load(options.pop("folder")), options.pop("output", None), options.pop("pdf", False)
    figures = page_path(output, found.folder).with_name("figures") if pdf else None
    if not isinstance(found, Result):
        written = _report_sweep(found, output, figures, options)
    elif options:
        raise InputError(
            f"--{next(iter(options))} is for a sweep, and {found.folder} holds one run. Leave it out."
        )
    else:
        page = found.report(output)
        print(f"{found}\n  {'report':<12} {page}" if output else found)
        written = pdf_figures.save(run_page.all_figures(found), figures) if figures else []
    if figures:
        print(f"figures {len(written)} PDF files in {figures}")
    return 0


def _report_sweep(
    study: "Study", output: str | None, figures: Path | None, options: dict[str, Any]
) -> list[Path]:
    study = study.renamed(dict(map(_renaming, options.pop("name", ()))))
    pages = options.pop("runs", False)
    table = study.table(**options)
    for row, evaluations in enumerate(study.runs.evaluations.notna() if pages else ()):
        if evaluations:
            study.result(row).report()
    page = study.report(output, **options)
    print(f"{table}\n\nreport  {page}, and beside it the table as .csv, .md and .tex")
    return study.save_figures(figures, indicator=options.get("indicator")) if figures else []


def _renaming(text: str) -> tuple[str, str]:
    """A label may hold "=", as in "remo dim=30", so a colon parts it from its new name."""
    old, colon, new = text.partition(":")
    if not (colon and new.strip()):
        raise InputError(f"--name takes OLD:NEW, as in remo:Ours; got {text!r}.")
    return old.strip(), new.strip()


def _parser() -> Parser:
    parser = Parser(
        prog="python -m hidimo report",
        description="Write the page of a run or sweep, and a sweep's table as CSV, Markdown and LaTeX.",
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument("folder", help="of a run or of a sweep")
    parser.add_argument("-o", "--output", help="the page (default: report.html in the folder)")
    parser.add_argument(
        "--pdf", action="store_true", help="also write every chart as PDF, in figures/ beside the page"
    )
    table = parser.add_argument_group("for a sweep")
    table.add_argument("--indicator", help="such as igd (default: the hypervolume, or the best value)")
    table.add_argument(
        "--baseline", help="the method that the others are tested against (default: the first)"
    )
    table.add_argument("--test", help=f"{', '.join(TESTS)} (default: rank_sum)")
    table.add_argument("--statistic", help="mean or median (default: mean)")
    table.add_argument("--alpha", type=float, help="the level of the tests (default: 0.05)")
    table.add_argument(
        "--name", action="append", metavar="OLD:NEW", help="rename a method, problem, setting or indicator"
    )
    table.add_argument("--runs", action="store_true", help="also write the page of each run, and link to it")
    return parser
