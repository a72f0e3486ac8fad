"""What the benchmarks share. Run one as `python -m tests.benchmarks.NAME [PART …] [--seeds N]`."""

import argparse
import inspect
import os
import time
from pathlib import Path

for setting in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(setting, "1")  # figures are for one core; this must come before numpy


def data_file(name):
    """A published data set, from the folder that HIDIMO_DATA names. None of them ships with hidimo."""
    path = Path(os.environ.get("HIDIMO_DATA", "data")) / name
    if not path.exists():
        raise SystemExit(f"{path} is missing. Set HIDIMO_DATA to the folder that holds {name}.")
    return path


def cpu_seconds(work):
    """The result of `work()` and its processor time, which other load disturbs less than wall time."""
    began = time.process_time()
    return work(), time.process_time() - began


def markdown(header, rows):
    def line(cells):
        return (
            "| "
            + " | ".join(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells)
            + " |"
        )

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def main(*parts, seeds=5, **options):
    """Run the parts named on the command line, or all. A part takes seeds, and yields a header and rows.

    Each of the `options` is a flag with its default, which goes to the parts that have such an argument.
    """
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(by_name))
    parser.add_argument("--seeds", type=int, default=seeds)
    for name, default in options.items():
        parser.add_argument(f"--{name}", type=str if default is None else type(default), default=default)
    arguments = parser.parse_args()
    for name in arguments.parts or by_name:
        print(f"\n## {name}\n", flush=True)
        taken = options.keys() & inspect.signature(by_name[name]).parameters.keys()
        rows = by_name[name](range(arguments.seeds), **{key: getattr(arguments, key) for key in taken})
        header = next(rows)
        print(markdown(header, []), flush=True)
        for row in rows:
            print(markdown(header, [row]).splitlines()[-1], flush=True)
