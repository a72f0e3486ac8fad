"""The command line's `tell`."""

from pathlib import Path

from hidimo.api.result import Result
from hidimo.cli.parser import Parser
from hidimo.experiments import laboratory
from hidimo.runtime.history.trials import PENDING


def main(arguments: list[str]) -> int:
    parser = Parser(
        prog="python -m hidimo tell",
        description="Take the results in a file that `ask` wrote. A result is a number, `failed` or "
        "`abandoned`; an empty one can be told later.",
    )
    parser.add_argument("folder", type=Path, help="of the run")
    parser.add_argument("files", type=Path, nargs="+", metavar="file", help="as a spreadsheet saved it")
    flags = parser.parse_args(arguments)
    run = laboratory.open_run(flags.folder)
    for path in flags.files:
        counts = laboratory.tell(run, path)
        print(f"{path}: {'; '.join(f'{count:,} {kind}' for kind, count in counts.items() if count)}.")
    print(Result(**run.findings()))
    if pending := run.current().history.having(PENDING).tolist():
        print(f"  {'pending':<12} {', '.join(map(str, pending[:20]))}{', …' * (len(pending) > 20)}")
    return 0
