"""Kills runs at random moments, and checks each time that nothing was lost.

`python -m tests.kills FOLDER KILLS EXECUTOR…`. Runs are forks of this process, which spares their start-up.
"""

import json
import os
import signal
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import hidimo

WORKERS, KILLS_A_FOLDER = 3, 10
METHODS = [("none", "nsga2"), ("remo", "moead"), ("none", "spea2"), ("auto", None), ("none", "trust_region")]


def problem(log):
    def simulate(x):
        time.sleep(0.025)
        if log:
            with open(log, "a") as file:  # noqa: PTH123
                file.write(json.dumps(x.tolist()) + "\n")
        return None if x[0] > 0.95 else (x[1], 1 - x[1] + x[2:].sum())

    return hidimo.Problem(simulate, 0, 1, 5, 2)


def finished_calls(log):
    return [tuple(json.loads(line)) for line in log.read_text().splitlines()]


def run_and_kill(folder, log, method, executor, parallel, rng):
    size = log.stat().st_size
    if not (pid := os.fork()):
        try:
            workers = getattr(hidimo.executors, executor)(
                **{"workers": WORKERS} if executor != "Serial" else {}
            )
            options = {"executor": workers, "parallel": parallel, "allow_changes": True}
            options["x0"] = [0.5] * 5 if int(folder.name[3:]) % (2 * KILLS_A_FOLDER) else None
            hidimo.minimize(problem(str(log)), *method, budget=5000, folder=folder, **options)
        except BaseException:
            sys.excepthook(*sys.exc_info())
        os._exit(1)
    # A quarter of the kills fall into the opening of the folder, and the others among evaluations.
    if rng.random() < 0.75:
        while log.stat().st_size == size:
            assert not os.waitpid(pid, os.WNOHANG)[0], "the run ended by itself"
            time.sleep(0.002)
    time.sleep(rng.uniform(0, 0.08))
    os.kill(pid, signal.SIGKILL)
    assert os.waitpid(pid, 0)[1] == signal.SIGKILL, "the run ended by itself"
    if executor in ("Processes", "Dask"):
        time.sleep(0.2)  # for the workers to notice


def main(root, kills, executors):
    """Returns the evaluations kept, and the calls that ended as their run was killed."""
    warnings.simplefilter("error", UserWarning)  # such as that of a replay that does not match
    quick = hidimo.Problem(lambda x: x[:2], 0, 1, 5, 2)
    for method in METHODS:
        for parallel in (None, WORKERS):
            hidimo.minimize(quick, *method, budget=130, parallel=parallel, executor="serial").trials  # noqa: B018
    rng, kept, caught = np.random.default_rng(0), 0, 0
    for kill in range(kills):
        if kill % KILLS_A_FOLDER == 0:
            folder, log, before = Path(root, f"run{kill}"), Path(root, f"calls{kill}"), np.empty((0, 5))
            log.touch()
        if kill % KILLS_A_FOLDER == 0 or rng.random() < 0.2:
            method, parallel = METHODS[rng.integers(len(METHODS))], [None, WORKERS][rng.integers(2)]
        log.write_text("")
        run_and_kill(folder, log, method, executors[kill % len(executors)], parallel, rng)
        calls = finished_calls(log)
        if not (folder / "result.json").exists():
            assert not calls
            continue
        stored = hidimo.load(folder)
        trials, x = stored.trials, stored.points()
        answered = trials.status.isin(["complete", "failed"]).to_numpy()
        new = answered.copy()
        new[: len(before)] &= np.isnan(before[:, 0])
        earlier = ~np.isnan(before[:, 0])
        assert answered[: len(before)][earlier].all() and (x[: len(before)][earlier] == before[earlier]).all()
        assert stored.evaluations == answered.sum() and not np.isnan(x).any()
        complete = (trials.status == "complete").to_numpy()
        assert (trials.f0[complete] == x[complete, 1]).all()
        # Every call of this run is a new answer, or else was under way at the kill and has its point kept.
        for point in x[new].tolist():
            calls.remove(tuple(point))
        assert len(calls) <= WORKERS and set(calls) <= set(map(tuple, x[~answered].tolist()))
        kept, caught = kept + new.sum(), caught + len(calls)
        before = np.where(answered[:, None], x, np.nan)
    return int(kept), caught


if __name__ == "__main__":
    print(*main(sys.argv[1], int(sys.argv[2]), sys.argv[3:]))
