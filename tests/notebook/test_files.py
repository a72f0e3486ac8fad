"""The notebooks as files: each runs to its end, and the command hands them out."""

import importlib.util
import re

import nbformat
import pytest
from jupyter_client import KernelManager
from nbclient import NotebookClient

import hidimo.notebook
from hidimo.cli.main import main
from hidimo.cli.notebooks import NOTEBOOKS

PATHS = sorted(NOTEBOOKS.glob("*.ipynb"))
every_notebook = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)

# An explorer works in the background and keeps its errors to itself, so a last cell asks for them.
CHECK = """
from hidimo.notebook.panel import Panel

(panel,) = {each for name, each in globals().items() if isinstance(each, Panel) and name[0] != "_"}
for each in (panel, getattr(panel, "wishes", panel)):
    each.wait()
    if each.error:
        raise each.error
    assert any(card["views"] for card in each._board.cards)
get_ipython().reset()
"""


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """One for all the notebooks, as starting takes longer than running."""
    folder = tmp_path_factory.mktemp("kernel")
    manager = KernelManager(connection_file=str(folder / "connection.json"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder))
        manager.start_kernel(cwd=str(folder))
    yield manager
    manager.shutdown_kernel(now=True)


@every_notebook
def test_a_notebook_runs(path, kernel):
    book = nbformat.read(path, as_version=4)
    book.cells.append(nbformat.v4.new_code_cell(CHECK))
    client = NotebookClient(book, km=kernel, timeout=900, startup_timeout=300, store_widget_state=False)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    outputs = [output for cell in book.cells for output in cell.get("outputs", ())]
    assert any("application/vnd.jupyter.widget-view+json" in output.get("data", ()) for output in outputs)
    assert not [output.text for output in outputs if output.get("name") == "stderr"]


@every_notebook
def test_a_notebook_is_valid_and_its_links_lead_somewhere(path):
    book = nbformat.read(path, as_version=4)
    nbformat.validate(book)
    assert not any(cell.get("outputs") for cell in book.cells), "Clear the outputs before committing."
    for target in re.findall(r"\]\(([^)]+)\)", "\n".join(cell.source for cell in book.cells)):
        assert (path.parent / target).exists()


def test_running_a_cell_again_stops_the_explorer_that_it_replaces(kernel):
    client = kernel.blocking_client()
    client.start_channels()

    def execute(cell, code):
        request = client.session.msg(
            "execute_request", {"code": code, "silent": True}, metadata={"cellId": cell}
        )
        client.shell_channel.send(request)
        reply = client.get_shell_msg(timeout=900)["content"]
        assert reply["status"] == "ok", reply

    try:
        execute("a", "import hidimo; made, problem = [], hidimo.Problem(sum, 0, 1, 3)")
        for cell in "bcb":
            execute(cell, "made.append(hidimo.notebook.Explorer(problem, budget=10**9, strategy='none'))")
        execute("d", "assert [each._worker.job.stopped for each in made] == [True, False, False]")
        execute("e", "for each in made: each.stop(); assert each.result.status == 'stopped'")
    finally:
        client.stop_channels()


def test_copying_keeps_the_users_edits(tmp_path, capsys):
    folder = tmp_path / "my notebooks"
    assert main(["notebooks", "--copy-only", str(folder)]) == 0
    edited, removed = (folder / path.name for path in PATHS[:2])
    edited.write_text("mine")
    removed.unlink()
    assert main(["notebooks", str(folder), "--copy-only"]) == 0
    assert edited.read_text() == "mine" and removed.read_bytes() == PATHS[1].read_bytes()
    assert len(list(folder.iterdir())) == 7 and "6 were there already" in capsys.readouterr().out
    assert main(["notebooks", str(edited), "--copy-only"]) == 1
    assert "Name another folder" in capsys.readouterr().err


def test_a_missing_extra_is_named(tmp_path, monkeypatch, capsys):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "anywidget" else find(name))
    assert main(["notebooks", str(tmp_path)]) == 1
    assert ".[notebook]" in capsys.readouterr().err and not list(tmp_path.iterdir())
    with pytest.raises(hidimo.MissingExtraError, match="notebook"):
        hidimo.notebook.__getattr__("Workbench")
