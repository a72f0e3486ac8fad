"""JupyterLab, started by our command, in real Chromium with no network. Only this shows that charts draw."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest

from hidimo.cli.notebooks import NOTEBOOKS
from tests.browser import MARKS, Tab, browser  # noqa: F401

PATIENCE = 600  # seconds; the machine may be busy, and nothing compiled yet
BOOKS = [nbformat.read(path, as_version=4) for path in sorted(NOTEBOOKS.glob("*.ipynb"))]
CODE = [[cell.source for cell in book.cells if cell.cell_type == "code"] for book in BOOKS]
SHAPES = "marks => marks.map(each => each.getAttribute('transform') + each.getAttribute('d')).join()"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The address of a notebook, and its folder. It has the code of all, so that one kernel serves them."""
    home, token = tmp_path_factory.mktemp("jupyter"), secrets.token_hex()
    (folder := home / "notebooks").mkdir()
    cells = [nbformat.v4.new_code_cell(source) for sources in CODE for source in sources]
    together = nbformat.v4.new_notebook(cells=cells, metadata=BOOKS[0].metadata)
    nbformat.write(together, folder / "all.ipynb")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(home / name) for name in places} | {"JUPYTER_TOKEN": token}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--port-retries=0"]
    command = [sys.executable, "-m", "hidimo", "notebooks", folder, *options]
    with (
        (log := home / "log").open("w") as output,
        subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        ) as process,
    ):
        try:
            deadline = time.monotonic() + PATIENCE
            while not answers(f"http://127.0.0.1:{port}/api"):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/all.ipynb?token={token}", folder
        finally:
            process.terminate()


def answers(address):
    try:
        with build_opener(ProxyHandler({})).open(address, timeout=PATIENCE) as reply:
            return "version" in json.load(reply)
    except OSError:
        return False


class Lab:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def run(self, number, cells=slice(None)):
        """Run a notebook's cells, and give its panels. A test needs no other to have run before it."""
        panels, first = [], sum(map(len, CODE[: number - 1]))
        for k, source in list(enumerate(CODE[number - 1], first))[cells]:
            cell = self.page.locator(f".jp-CodeCell[data-windowed-list-index='{k}']")
            cell.locator(".jp-InputPrompt").click()
            self.page.keyboard.press("Control+Enter")
            if source.splitlines()[-1].startswith(("explorer", "bench")):
                panels.append(Panel(cell.locator(".hidimo-panel")))
                panels[-1].root.wait_for()
        return panels


class Panel:
    def __init__(self, root):
        self.root = root

    def card(self, title):
        return self.root.locator(f'.hidimo-card[data-title^="{title}"]')

    def control(self, label):
        return self.root.locator(".hidimo-control").filter(has=self.root.page.get_by_text(label, exact=True))

    def press(self, label):
        self.root.get_by_role("button", name=label, exact=True).click()

    def slide(self, label, key, handle=0):
        self.control(label).locator(".noUi-handle").nth(handle).press(key)

    def choose(self, label, option):
        self.control(label).locator("select").select_option(option)

    def marks(self, title, unlike=""):
        """The shapes of a card's chart, once the panel is at rest and they are not those given."""
        script = f"""([root, title, unlike]) => {{
            const error = [...root.querySelectorAll('.hidimo-error')].find(each => each.offsetParent);
            if (error) throw new Error(error.textContent);
            const card = root.querySelector(`.hidimo-card[data-title^="${{title}}"]`);
            if (!card || root.matches('.hidimo-busy') || card.matches('[aria-busy="true"]')) return false;
            const shapes = ({SHAPES})([...card.querySelectorAll('{MARKS}')]);
            return shapes !== unlike && shapes;
        }}"""
        self.root.scroll_into_view_if_needed()
        found = self.root.page.wait_for_function(
            script, arg=[self.root.element_handle(), title, unlike], polling=200
        )
        return found.json_value()


@pytest.fixture(scope="module")
def opened(browser, server):  # noqa: F811
    with browser.new_context(viewport={"width": 1280, "height": 1400}) as context:
        tab = Tab(context.new_page())
        tab.page.set_default_timeout(1000 * PATIENCE)
        tab.page.goto(server[0])
        tab.page.get_by_text("| Idle").wait_for()
        yield tab


@pytest.fixture
def lab(opened, server):
    yield Lab(opened.page, server[1])
    problems, opened.problems[:] = list(opened.problems), []
    assert not problems


def test_start_here_explains_itself_and_a_clicked_design_is_saved(lab):
    (panel,) = lab.run(1)
    before = panel.marks("Front")
    assert "1,000 variables" in panel.card("What auto found").inner_text()
    panel.card("Design").get_by_text("the balanced design").wait_for()
    panel.card("Front").locator(MARKS).last.click()
    panel.card("Design").get_by_text("the balanced design").wait_for(state="detached")
    panel.press("Save as CSV")
    panel.card("Design").get_by_text("Saved as design-1.csv").wait_for()
    assert (lab.folder / "design-1.csv").read_text().splitlines()[0].endswith("x999,mass,deflection")
    panel.choose("Strategy", "none")
    panel.marks("Front", unlike=before)


def test_embedding_and_its_sweep(lab):
    panel, sweep = lab.run(2)
    before = panel.marks("Front")
    panel.slide("Dimension ϑ", "ArrowLeft")
    panel.marks("Front", unlike=before)
    for _ in range(2):
        sweep.slide("Seeds", "ArrowLeft")
    sweep.root.get_by_text("6 runs: at").wait_for()
    sweep.press("Sweep")
    sweep.root.get_by_text("6 of 6 runs.").wait_for()
    assert sweep.marks("Quality against ϑ") and sweep.marks("Fronts")
    assert sweep.card("Fronts").locator(".role-title-text").count() == 6
    sweep.card("Quality").locator(".role-legend-label", has_text="no reduction").wait_for()


def test_multiform_and_a_stop(lab):
    panel, _ = lab.run(3)
    before = panel.marks("Formulation shares")
    panel.control("Allocation").locator("input").click()
    panel.marks("Formulation shares", unlike=before)
    panel.choose("Evaluations", "100,000")
    panel.card("Formulation shares").and_(panel.root.locator(".hidimo-stale")).wait_for()  # the front grows
    panel.press("Stop")
    panel.root.get_by_text("stopped after").wait_for()


def test_anova_on_a_slow_processor_from_delta_to_a_design(lab, opened):
    devtools = lab.page.context.new_cdp_session(lab.page)
    devtools.send("Emulation.setCPUThrottlingRate", {"rate": 12})
    # anywidget gives a module two seconds. This lets them run out for every widget, whatever the machine.
    lab.page.evaluate("""() => {
        window.timeout = AbortSignal.timeout;
        AbortSignal.timeout = (span) => window.timeout.call(AbortSignal, span === 2000 ? 0 : span);
    }""")
    try:
        (panel,) = lab.run(4, slice(1))
        panel.card("Sensitivity").locator("svg.marks").wait_for(state="attached")
    finally:
        devtools.send("Emulation.setCPUThrottlingRate", {"rate": 1})
        lab.page.evaluate("() => { AbortSignal.timeout = window.timeout; }")
    before = panel.marks("Sensitivity")
    (wishes,) = lab.run(4, slice(1, 2))
    assert not panel.root.get_by_text("Loading the charts").is_visible()
    assert panel.marks("Front of block 4")
    wished = wishes.marks("Block 1 of 4")
    wishes.slide("Wish for f1", "PageUp")
    wishes.marks("Block 1 of 4", unlike=wished)
    for block in range(1, 5):
        wishes.marks(f"Block {block} of 4")
        wishes.press("Accept")
    assert "x12" in wishes.card("The chosen design").inner_text()
    assert "auto: " in panel.control("Threshold δ").inner_text()
    panel.slide("Threshold δ", "Home")
    panel.marks("Sensitivity", unlike=before)
    wishes.marks("Block 1 of 1")
    others = [each for each in opened.problems if "[anywidget] Failed to initialize" not in each]
    assert others != opened.problems
    opened.problems[:] = others


def test_sparse(lab):
    panel, _ = lab.run(5)
    before = panel.marks("ρ and K")
    panel.slide("Hidden size K", "ArrowRight")
    panel.marks("ρ and K", unlike=before)
    assert panel.marks("Non-zeros")


def test_lamoo(lab):
    (panel,) = lab.run(6)
    before = panel.marks("Partition")
    panel.slide("Iteration", "ArrowRight")
    before = panel.marks("Partition", unlike=before)
    panel.choose("Kernel", "linear")
    panel.marks("Partition", unlike=before)


def test_a_script_that_fails_to_load_is_shown_and_tried_again(lab, opened):
    lab.page.evaluate("() => { (window.hidimoVega = Promise.reject(new Error('no room'))).catch(() => {}); }")
    (panel,) = lab.run(6)
    panel.root.get_by_role("alert").get_by_text("could not be loaded, so reload the page: no room").wait_for()
    opened.problems[:] = [each for each in opened.problems if "no room" not in each]
    (panel,) = lab.run(6)
    panel.card("Partition").locator(MARKS).first.wait_for(state="attached")


def test_the_workbench_and_an_error(lab):
    (panel,) = lab.run(7)
    before = panel.marks("Front")
    panel.control("dim").locator("input").fill("<i>")
    panel.press("Run")
    assert "got '<i>'" in panel.root.get_by_role("alert").inner_text()
    panel.choose("Strategy", "auto")
    panel.press("Run")
    panel.card("Commands").get_by_text("strategy=auto").wait_for()
    panel.marks("Front", unlike=before)


def test_a_saved_notebook_shows_its_last_pictures_without_its_kernel(lab, browser, server):  # noqa: F811
    (panel,) = lab.run(6)
    panel.marks("Partition")
    saved = panel.root.locator("xpath=ancestor::*[contains(@class, 'jp-OutputArea ')][1]").locator(
        ".hidimo-saved"
    )
    saved.locator("img[alt=Partition]").wait_for(state="attached")
    assert not saved.is_visible()
    with lab.page.expect_response(lambda reply: reply.request.method == "PUT" and "all.ipynb" in reply.url):
        lab.page.keyboard.press("Control+s")
    shutil.copy(lab.folder / "all.ipynb", lab.folder / "copy.ipynb")  # which gets a kernel of its own
    with browser.new_context(viewport={"width": 1280, "height": 9000}) as context:
        page = Tab(context.new_page()).page
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(server[0].replace("lab/tree/all", "lab/workspaces/copy/tree/copy"))
        page.get_by_text("model not found").first.wait_for(state="attached")
        picture = page.locator("img[alt=Partition]")
        assert picture.is_visible() and picture.evaluate("image => image.naturalWidth") > 400
        assert not any(each.is_visible() for each in page.get_by_text("model not found").all())
