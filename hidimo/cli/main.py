"""The entry point, which dispatches to a command or runs one job."""

import argparse
import importlib
import signal
import sys
import textwrap
from pathlib import Path

from hidimo.cli.parser import Parser
from hidimo.core.errors import HidimoError, InputError

_HELP = """\
hidimo optimises black-box functions with very many variables.

usage: python -m hidimo [-m] [--config-dir FOLDER] [GROUP=OPTION …] [GROUP.SETTING=VALUE …]
       python -m hidimo resume FOLDER [evaluation.budget=N …]    go on with a run
       python -m hidimo ask FOLDER N [SETTING=VALUE …]           write the next N designs as a CSV file
       python -m hidimo tell FOLDER FILE                         take that file back, with its results
       python -m hidimo report FOLDER                            write the page and tables of a run or sweep
       python -m hidimo watch FOLDER                             follow a run or sweep in a browser
       python -m hidimo interact [problem=… …]                   choose a design block by block
       python -m hidimo notebooks [FOLDER]                       open the notebooks in JupyterLab

groups:
{groups}

other settings: seed, x0, f0, parallel, batch_size, keep_points, allow_changes, retry_failed,
  display.progress, display.page, hydra.run.dir (the run's folder), hydra.sweep.dir (the sweep's)

flags:
  -m, --multirun            sweep over every combination of comma-separated values
  -cd, --config-dir FOLDER  add options of your own
  -cn, --config-name NAME   start from a config of your own in that folder
  -c, --cfg                 show the settings of the chosen options, and stop

examples:
  python -m hidimo strategy=remo solver=nsga2
  python -m hidimo problem=function problem.objective=wing.simulate problem.n_var=2000 \\
      problem.n_obj=2 problem.lower=-1 problem.upper=1
  python -m hidimo -m strategy=remo strategy.dim=10,30,50,100 seed='range(10)'
"""

# Each has a `main` that takes the rest of the arguments.
_COMMANDS = {
    "report": "hidimo.cli.report",
    "watch": "hidimo.cli.watch",
    "ask": "hidimo.cli.ask",
    "tell": "hidimo.cli.tell",
    "interact": "hidimo.cli.interact",
    "notebooks": "hidimo.cli.notebooks",
}


def main(arguments: list[str]) -> int:
    try:
        return _dispatch(arguments)
    except HidimoError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130


def _dispatch(arguments: list[str]) -> int:
    if arguments and arguments[0] in _COMMANDS:
        return importlib.import_module(_COMMANDS[arguments[0]]).main(arguments[1:])
    parser = Parser(prog="python -m hidimo", add_help=False, allow_abbrev=False)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("-h", "--help", action="store_true")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-cd", "--config-dir", action="append", default=[])
    parser.add_argument("-cn", "--config-name", default="config")
    parser.add_argument("-c", "--cfg", action="store_true")
    flags = parser.parse_intermixed_args(arguments)
    if flags.help:
        print(_help(flags.config_dir), end="")
    elif flags.cfg:
        _show_settings(
            [each for each in flags.overrides if each != "job"], flags
        )  # Hydra spells it `--cfg job`
    elif flags.multirun:
        from hidimo.experiments import sweeping

        return sweeping.main(flags.overrides, flags.config_dir, flags.config_name)
    else:
        _run(flags)
    return 0


def _run(flags: argparse.Namespace) -> None:
    from hidimo.experiments import running
    from hidimo.runtime.storage.journal import JOURNAL

    if resuming := flags.overrides[:1] == ["resume"]:
        if len(flags.overrides) < 2:
            raise InputError("resume needs the run's folder: python -m hidimo resume FOLDER")
        folder = Path(flags.overrides[1])
    else:
        job, folder = running.prepare(flags.overrides, flags.config_dir, flags.config_name)
        if (folder / JOURNAL).exists() and not any(
            each.startswith("hydra.run.dir") for each in flags.overrides
        ):
            print(f"Going on with the unfinished run in {folder}. Remove it to start anew.", flush=True)
    try:
        print(running.resume(folder, flags.overrides[2:]) if resuming else running.run_job(job, folder))
    except KeyboardInterrupt:
        if (folder / JOURNAL).exists():
            print(
                f"\nInterrupted; the run so far is saved. To go on: {running.how_to_resume(folder)}",
                file=sys.stderr,
            )
        raise


def _show_settings(overrides: list[str], flags: argparse.Namespace) -> None:
    from omegaconf import OmegaConf

    from hidimo.experiments.composing import compose

    config = compose(overrides, flags.config_dir, flags.config_name)
    print(
        OmegaConf.to_yaml(OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])),
        end="",
    )


def _help(config_dirs: list[str]) -> str:
    from hidimo.api.catalogue import CONF, entry

    folders, lines = [str(CONF), *config_dirs], []
    for group in ("problem", "strategy", "solver", "evaluation", "executor", "experiment"):
        names = sorted(path.stem for folder in folders for path in Path(folder, group).glob("*.yaml"))
        text = ", ".join(names)
        if group == "evaluation":
            text += f" (its settings: {', '.join(entry(group, 'default'))})"
        lines.append(textwrap.fill(text, 105, initial_indent=f"  {group:<12}", subsequent_indent=" " * 14))
    return _HELP.format(groups="\n".join(lines))


def entry_point() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a scheduler's Ctrl-C
    sys.exit(main(sys.argv[1:]))
