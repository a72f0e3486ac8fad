"""`hidimo watch` on folders that are being written, and the bar in a real terminal."""

import contextlib
import http.client
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import hidimo
from hidimo.cli.main import main
from hidimo.cli.watch import WatchServer
from hidimo.experiments.watching import WatchedFolder
from hidimo.reports.live_run import LiveRun
from hidimo.runtime.session import Session
from tests.browser import browser, tab  # noqa: F401
from tests.support import FIXTURES, bowls


@contextlib.contextmanager
def serving(folder):
    with WatchServer(folder, 0) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield server
        finally:
            server.shutdown()


def get(port, path, method="GET", **headers):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request(method, path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()


def files(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


def facts(view):
    return {name: value for name, value, _ in view.facts}


@pytest.mark.parametrize("n_obj", [1, 3])
def test_the_front_is_that_of_the_run_at_every_batch_also_when_it_is_resumed(n_obj, tmp_path):
    followers, seen = [], []

    def compare(progress):
        followers[:] = [*followers[:1], LiveRun(tmp_path)]  # one from the start, and one that joins now
        for live in followers:
            live.refresh()
            assert np.array_equal(live.data.f, progress.f) and live.data.status == "running"
            seen.append((live.data.evaluations, live.data.budget))

    for budget in (200, 400):
        problem = bowls(n_obj, maximize=[True, False, False][:n_obj])
        solver = "de" if n_obj == 1 else "nsga2"
        result = hidimo.minimize(problem, "none", solver, budget=budget, folder=tmp_path, callback=compare)
        followers[0].refresh()
        assert (followers[0].data.status, seen[-1]) == ("finished", (budget, budget))
        assert followers[0].data.indicators == result.indicators


def test_the_time_left_and_the_workers_follow_the_journals_clock(tmp_path, monkeypatch):
    optimizer = hidimo.Optimizer(bowls(), "none", "random", budget=100, parallel=4, folder=tmp_path)
    for second in range(1, 41):
        monkeypatch.setattr("hidimo.runtime.clock.Clock.read", lambda _, now=30.0 * second: (now, now))
        optimizer.observe(optimizer.suggest(1)[0].id, 1 / second)
    optimizer.suggest(3)
    view = WatchedFolder(tmp_path).view(None)
    assert (facts(view)["time left"], facts(view)["best f0"], view.warnings) == ("30.0 min", "0.025", [])
    assert "of 4; 3 trials are out" in view.parts()
    os.utime(tmp_path / "journal.jsonl", (0, 0))
    assert "or was killed" in WatchedFolder(tmp_path).view(None).warnings[0]


def test_the_page_follows_a_run_that_holds_its_lock(tab, tmp_path):  # noqa: F811
    def objective(x):
        if x[0] > 0.8:
            raise ValueError(f"<b>mesh</b> {x[0]}")
        return x[0], 1 - x[0] + x[1]

    def look(progress):
        page.locator(".tiles dd", has_text=f"{progress.evaluations}of 200").wait_for()
        page.locator("figure").first.locator('[aria-roledescription="point"]').nth(
            len(progress.f) - 1
        ).wait_for()
        assert f"{progress.failures}× ValueError: <b>mesh</b> …" in page.inner_text("#failures")

    with serving(tmp_path) as server:
        page = tab.page
        page.goto(server.address)
        assert "Waiting for a run" in page.inner_text("main")
        problem = hidimo.Problem(objective, 0, 1, 2, 2)
        result = hidimo.minimize(problem, "none", budget=200, folder=tmp_path, callback=look)
        page.get_by_role("link", name="Choose a design", exact=True).click()
        page.get_by_role("heading", name=f"Design {result.balanced}").wait_for()
        assert tab.problems == []
        page.goto(server.address)
    page.get_by_text("does not answer").wait_for()


def test_a_sweep_is_listed_and_nothing_else_is_served_or_written(tmp_path):
    sweep = shutil.copytree(FIXTURES / "sweep-format-1", tmp_path / "sweep")
    whole, linked, absent, broken = sorted(path for path in sweep.iterdir() if path.is_dir())
    linked.symlink_to(shutil.move(linked, tmp_path / "elsewhere"))
    shutil.rmtree(absent)
    (broken / "result.json").write_text("{")
    (tmp_path / "notes.txt").write_text("private")
    before = files(tmp_path)
    with serving(sweep) as server:
        port = server.server_port
        assert server.server_address[0] == "127.0.0.1"
        status, text = get(port, "/parts")
        assert status == 200 and all(
            each in text for each in (">waiting<", ">finished<", "Cannot read", "a link out")
        )
        assert "budget spent" in get(port, f"/runs/{whole.name}/parts")[1]
        assert "Choose a design" in get(port, f"/runs/{whole.name}/report")[1]
        assert "budget spent" not in get(port, f"/runs/{linked.name}/parts")[1]
        refused = ["/../notes.txt", "/runs/../", "/runs/%2e%2e/report", "/sweep.json", "/runs/elsewhere/"]
        assert {get(port, path)[0] for path in [*refused, f"/runs/{linked.name}/report"]} == {404}
        assert get(port, "/", Host="example.invalid")[0] == 403 and get(port, "/", "POST")[0] == 501
    assert files(tmp_path) == before


def test_a_sweep_is_followed_as_it_goes(tmp_path, monkeypatch):
    watched, views = WatchedFolder(tmp_path), []
    save = Session.save_if_due
    monkeypatch.setattr(
        "hidimo.runtime.session.Session.save_if_due",
        lambda own: views.append(watched.view(None)) or save(own),
    )
    hidimo.sweep(
        "problem=zdt1",
        "strategy=none",
        "evaluation.budget=200",
        "seed=0,1",
        "display.page=false",
        folder=tmp_path,
    )
    shown = [(facts(each)["runs finished"], facts(each)["evaluations"], each.share) for each in views]
    assert shown == [("0", "100", 0.25), ("0", "200", 0.5), ("1", "300", 0.75), ("1", "400", 1.0)]
    assert [figure.title for figure in views[-1].figures] == ["Front", "Convergence"]
    assert [row[3] for row in views[0].runs] == ["running", "waiting"]


def test_the_command_prints_its_address_and_names_bad_input(tmp_path, capsys):
    command = [sys.executable, "-m", "hidimo", "watch", FIXTURES / "run-format-1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = re.search(r"127.0.0.1:(\d+)", process.stdout.readline())[1]
            assert "The objective returned None" in get(int(port), "/parts")[1]
            assert main(["watch", str(tmp_path), "--port", port]) == 2
        finally:
            process.send_signal(signal.SIGTERM)
    assert process.returncode == 0 and main(["watch", str(tmp_path / "absent")]) == 1
    errors = capsys.readouterr().err
    assert "Leave --port out" in errors and "There is no folder" in errors


@pytest.mark.parametrize(("n_obj", "score"), [(1, r"best f0 \d"), (2, r"hypervolume \d")])
def test_the_bar_shows_the_score_the_failures_and_the_stage(n_obj, score, monkeypatch):
    reader, writer = pty.openpty()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    problem = hidimo.Problem(lambda x: None if x[0] > 0.8 else x[:n_obj], 0, 1, 2, n_obj, name="[red]wing")
    with os.fdopen(writer, "w") as terminal, contextlib.redirect_stderr(terminal):
        result = hidimo.minimize(problem, "none", "random", budget=50)
    shown = b""
    with contextlib.suppress(OSError), os.fdopen(reader, "rb", buffering=0) as screen:
        while chunk := screen.read(4096):
            shown += chunk
    text = re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode())
    assert re.search(r"\[red\]wing ━+ 50/50  elapsed 0:00:\d\d  left 0:00:00", text)
    assert re.search(rf"{score}\S* +{result.failures} failed +stage: none", text), text
