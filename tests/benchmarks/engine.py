"""The engine: speed and quality beside pymoo, growth, parallel workers and the cost of saving."""

import json
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np

import hidimo
from hidimo import problems
from tests.benchmarks import harness, peers

PEERS = {"nsga2": peers.pymoo_nsga2, "moead": peers.pymoo_moead}


def speed(seeds):
    """The whole call on ZDT1, the least of the seeds' times."""
    yield "solver", "variables", "evaluations", "hidimo, µs", "pymoo, µs", "ratio", "target"
    for solver, n_var, budget, target in (
        ("nsga2", 10_000, 3000, 30),
        ("nsga2", 50, 20_000, 15),
        ("moead", 10_000, 3000, 30),
    ):
        problem, options = (
            problems.zdt(1, n_var),
            {"eliminate_duplicates": False} if solver == "nsga2" else {},
        )
        ours = partial(hidimo.minimize, problem, "none", solver, budget=budget)
        theirs = partial(PEERS[solver], problem, budget, **options)
        ours(budget=200), PEERS[solver](problem, 200, 0)
        times = [
            [harness.cpu_seconds(partial(run, seed=seed))[1] for run in (ours, theirs)] for seed in seeds
        ]
        us, them = np.min(times, axis=0) / budget * 1e6
        yield solver, n_var, budget, us, them, them / us, target


def quality(seeds):
    """ReMO's table: mean hypervolume to (1, 4), divided by 4."""
    yield "problem", *(f"{who} {solver}" for solver in PEERS for who in ("pymoo", "none", "remo"))
    for family in (problems.zdt_rotated, problems.zdt_epsilon):
        for number in (1, 2, 3):
            scores = []
            for seed in seeds:
                problem = family(number, seed=seed) if family is problems.zdt_rotated else family(number)
                fronts = []
                for solver, peer in PEERS.items():
                    fronts.append(peer(problem, 3000, seed))
                    fronts += [
                        hidimo.minimize(problem, s, solver, budget=3000, seed=seed).f
                        for s in ("none", "remo")
                    ]
                scores.append([peers.score(problem, front, "normalized_hypervolume") for front in fronts])
            yield problem.name, *np.mean(scores, axis=0).round(3).tolist()


def in_a_new_process(code, *arguments):
    """Wall seconds, processor seconds and peak MiB of a whole process."""
    epilogue = (
        "\nimport json, resource; u = resource.getrusage(0); print(json.dumps([u[0] + u[1], u[2] / 1024]))"
    )
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [sys.executable, "-c", code + epilogue, *arguments]
        done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return time.perf_counter() - began, *json.loads(done.stdout.splitlines()[-1])


def job(n_var=10_000, budget=3000, folder=None):
    arguments = f"hidimo.problems.zdt_epsilon(1, {n_var}), 'remo', 'nsga2', budget={budget}"
    return f"import hidimo; hidimo.minimize({arguments}, folder={folder!r}).indicators"


def growth(seeds):
    yield "variables", "evaluations", "processor seconds", "peak MiB"
    in_a_new_process(job())
    for n_var, budget in ((10**4, 3000), (10**4, 30_000), (10**4, 300_000), (10**5, 3000), (10**6, 3000)):
        yield n_var, budget, *in_a_new_process(job(n_var, budget, "run"))[1:]


def main_job(seeds):
    yield "whole process, least of the repeats", "wall seconds", "processor seconds"
    command_line = "import sys; from hidimo.cli.main import main; main(sys.argv[1:])"
    for label, arguments in (
        ("the command line, with its page", (command_line, "strategy=remo", "solver=nsga2")),
        ("minimize", (job(),)),
        ("minimize with a folder", (job(folder="run"),)),
    ):
        yield label, *np.min([in_a_new_process(*arguments)[:2] for _ in seeds], axis=0).tolist()


def saving(seeds):
    """The main job inside a warm process, where the folder's share is at its largest."""

    def seconds(saved):
        with tempfile.TemporaryDirectory() as folder:
            settings = {"budget": 3000, "folder": folder if saved else None}
            began = time.perf_counter()
            assert hidimo.minimize(problems.zdt_epsilon(1), "remo", "nsga2", **settings).indicators
            return time.perf_counter() - began

    yield "without a folder, s", "with one, s"
    yield np.min([[seconds(False), seconds(True)] for _ in seeds], axis=0).tolist()


def workers(seeds):
    """An objective that sleeps 50 ms; 400 evaluations in batches of 100, after one batch to start up."""

    def objective(x):
        time.sleep(0.05)
        return x[:2]

    def seconds(executor):
        stamps = []
        problem = hidimo.Problem(objective, 0, 1, 10, 2)
        hidimo.minimize(
            problem, "none", budget=500, executor=executor, callback=lambda now: stamps.append(now.seconds)
        )
        return stamps[-1] - stamps[0], stamps[0]

    yield "executor", "1 worker, s", "8 workers, s", "ratio", "first batch with 8, s"
    for kind in (hidimo.executors.Processes, hidimo.executors.Dask):
        (one, _), (eight, start) = seconds(kind(workers=1)), seconds(kind(workers=8))
        yield kind.__name__, one, eight, one / eight, start


if __name__ == "__main__":
    harness.main(speed, quality, growth, main_job, saving, workers)
