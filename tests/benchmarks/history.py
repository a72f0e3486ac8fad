"""What the history costs, how well it survives kills, and which methods replay on another processor."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial

from tests.benchmarks import harness  # isort: skip

import numpy as np

import hidimo
from hidimo.api import catalogue
from hidimo.runtime.history.trials import digest_text
from tests.benchmarks.engine import in_a_new_process, job

# Switches off the vector instructions since SSE4 in numba and NumPy.
OLD_PROCESSOR = {
    "NUMBA_CPU_NAME": "x86-64",
    "NUMBA_CPU_FEATURES": "",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
}
OLD_C_LIBRARY = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4"}


def main_job(seeds):
    """A whole process that makes the main job. Without a folder the history is only in memory."""
    yield "folder", "wall seconds", "processor seconds"
    times = [[in_a_new_process(job(folder=folder))[:2] for folder in (None, "run")] for _ in seeds]
    for folder, median in zip(("without", "with"), np.median(times, axis=0).tolist(), strict=True):
        yield folder, *median
    yield "median ratio", *np.median([np.divide(saved, bare) for bare, saved in times], axis=0).tolist()


def per_evaluation(seeds):
    """Wall ms that a folder adds to an evaluation of 1,000 variables, one call at a time."""
    yield "run", "without a folder", "with one", "added"
    problem = hidimo.Problem(lambda x: x[:2], 0, 1, 1000, 2)

    def milliseconds(saved, **settings):
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            hidimo.minimize(problem, "none", budget=3000, folder=folder if saved else None, **settings)
            return (time.perf_counter() - began) / 3

    for label, settings in (("in rounds", {}), ("as a stream", {"parallel": 1})):
        bare, saved = np.min(
            [[milliseconds(each, **settings) for each in (False, True)] for _ in seeds], axis=0
        )
        yield label, bare, saved, saved - bare


def million(seeds):
    """Processor seconds to open a million trials of four variables. The resume is timed once."""
    yield "answers", "load, with the table of trials", "all points", "resume"
    for label, vectorized in (("100 at a time", True), ("one at a time", False)):
        problem = hidimo.Problem(lambda x: x[..., 0], 0, 1, 4, vectorized=vectorized)
        with tempfile.TemporaryDirectory() as folder:
            run = partial(hidimo.minimize, problem, "none", "random", budget=10**6, folder=folder)
            run()
            times = np.median([_opening_seconds(folder) for _ in seeds], axis=0).tolist()
            yield label, *times, harness.cpu_seconds(partial(hidimo.Optimizer, *run.args, **run.keywords))[1]


def _opening_seconds(folder):
    began = time.process_time()
    result = hidimo.load(folder)
    trials, loading = result.trials, time.process_time() - began
    x, reading = harness.cpu_seconds(result.points)
    assert (trials.f0 == x[:, 0]).all() and len(x) == 10**6
    return loading, reading


def kills(seeds):
    """200 kills, in turn under each executor. The script fails if anything is lost."""
    yield "evaluations kept", "calls that ended at the moment of a kill"
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "tests.kills",
            folder,
            "200",
            "Serial",
            "Threads",
            "Processes",
            "Dask",
        ]
        yield subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()


def _points_of_every_method():
    found = {}
    methods = [(name, None) for name in catalogue.options("strategy")]
    for strategy, solver in methods + [
        ("none", name) for name in catalogue.options("solver") if name != "bayes"
    ]:
        for n_obj in (2, 1):
            problem = hidimo.Problem(
                lambda x, m=n_obj: [sum((x - k / 3) * (x - 0.2)) for k in range(m)], -1, 2, 70, n_obj
            )
            try:
                result = hidimo.minimize(
                    problem, strategy, solver, budget=120 if strategy == "lamoo" else 1000
                )
            except hidimo.InputError:
                continue
            found[solver or strategy] = digest_text(result.points())
            break
    return found


def other_processor(seeds):
    """Which methods propose the same 1,000 points when the newer instructions are switched off."""
    yield "switched off in", "methods that match", "those that differ"
    code = "import json, tests.benchmarks.history as h; print(json.dumps(h._points_of_every_method()))"
    here = _points_of_every_method()
    with tempfile.TemporaryDirectory() as cache:
        for label, more in (("numba and NumPy", {}), ("the C library too", OLD_C_LIBRARY)):
            environment = os.environ | OLD_PROCESSOR | more | {"NUMBA_CACHE_DIR": cache}
            there = json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment))
            differing = [name for name in here if here[name] != there[name]]
            yield label, len(here) - len(differing), ", ".join(differing)


if __name__ == "__main__":
    harness.main(main_job, per_evaluation, million, kills, other_processor)
