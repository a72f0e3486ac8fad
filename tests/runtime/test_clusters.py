"""Dask clusters as they really start, grow and shrink, on 127.0.0.1."""

import os
import subprocess
import sys
import threading
import time

import pytest
from distributed import Client, Future, LocalCluster

import hidimo
from tests.support import gone


@pytest.fixture
def cluster():
    local = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **local) as started:
        yield started


def meeting(folder, count):
    """An objective that fails unless so many processes come to call it."""

    def objective(x):
        (folder / str(os.getpid())).touch()
        for _ in range(600):
            if len(list(folder.iterdir())) >= count:
                return x[0]
            time.sleep(0.05)

    return hidimo.Problem(objective, 0, 1, 2)


def test_workers_that_come_late_all_get_work(cluster, tmp_path):
    threading.Timer(1, cluster.scale, [3]).start()
    with Client(cluster, set_as_default=False) as client:
        result = hidimo.minimize(meeting(tmp_path, 3), "none", "ga", budget=30, executor=client)
        assert result.failures == 0 and client.status == "running"
    assert all(gone(int(path.name)) for path in tmp_path.iterdir())


@pytest.mark.parametrize("parallel", [None, 40])
def test_an_adaptive_cluster_grows(cluster, parallel, tmp_path):
    cluster.adapt(maximum=2, interval="100ms")
    result = hidimo.minimize(
        meeting(tmp_path, 2), "none", "de", budget=40, executor=cluster, parallel=parallel
    )
    assert result.failures == 0


def test_a_time_limit_ends_the_wait_for_workers(cluster):
    result = hidimo.minimize(hidimo.Problem(sum, 0, 1, 2), "none", budget=9, executor=cluster, time_limit=0.3)
    assert (result.status, result.evaluations) == ("time_limit", 0)


def test_the_children_on_a_cluster_end_with_a_killed_run(cluster, tmp_path):
    cluster.scale(1)
    code = (
        "import os, sys, time, hidimo\n"
        "hang = lambda x, at=sys.argv[2]: os.mkdir(f'{at}/{os.getpid()}') or time.sleep(60)\n"
        "problem, executor = hidimo.Problem(hang, 0, 1, 2), hidimo.executors.Dask(address=sys.argv[1])\n"
        "hidimo.minimize(problem, 'none', 'ga', budget=9, executor=executor)"
    )
    run = subprocess.Popen([sys.executable, "-c", code, cluster.scheduler_address, tmp_path])
    while not (found := list(tmp_path.iterdir())):
        assert run.poll() is None
        time.sleep(0.05)
    run.kill()
    assert run.wait() == -9 and gone(int(found[0].name))


def test_an_answer_that_is_slow_to_fetch_holds_up_no_other(cluster, monkeypatch):
    """As when its worker is lost after the call, so that Dask makes that call again."""
    fetch, fetched, others_done = Future.result, [], threading.Event()

    def result(future):
        fetched.append(future)
        if len(fetched) == 6:
            others_done.set()
        assert future is not fetched[0] or others_done.wait(20)
        return fetch(future)

    monkeypatch.setattr(Future, "result", result)
    cluster.scale(1)
    problem = hidimo.Problem(sum, 0, 1, 2)
    assert hidimo.minimize(problem, "none", "de", budget=6, parallel=2, executor=cluster).evaluations == 6


@pytest.mark.parametrize(("workers", "waiting"), [(8, 1), (9, 0)])
def test_spare_trials_wait_at_the_cluster_unless_they_could_start(workers, waiting):
    pending = []

    class Counting(hidimo.solvers.RandomSearch):
        def suggest(self, count, others):
            pending.append(count + len(others))
            return super().suggest(count, others)

    def objective(x):
        start = time.time()
        time.sleep(0.1)
        return {"f0": x[0], "start": start, "end": time.time()}

    settings = {"parallel": 8, "executor": hidimo.executors.Dask(workers=workers)}
    trials = hidimo.minimize(
        hidimo.Problem(objective, 0, 1, 2), "none", Counting(), budget=40, **settings
    ).trials
    assert max(pending) == 8 + waiting
    assert max(((trials.start <= at) & (at < trials.end)).sum() for at in trials.start) <= 8
