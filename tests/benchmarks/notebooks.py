"""How long each explorer takes to answer, at its default sizes: processor seconds in the kernel."""

from tests.benchmarks.harness import cpu_seconds, main  # isort: skip

import json
import statistics

from hidimo import notebook
from hidimo.cli.notebooks import NOTEBOOKS


def start_here():
    cells = json.loads((NOTEBOOKS / "1_start_here.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in [cell for cell in cells if cell["cell_type"] == "code"][:2]:
        exec("".join(cell["source"]), names)
    return names["explorer"]


CHANGES = {
    "Start here": (start_here, "seed", (1, 2, 3)),
    "Embedding": (notebook.EmbeddingExplorer, "strategy.dim", (10, 30, 100)),
    "Embedding, both runs": (notebook.EmbeddingExplorer, "solver", ("moead", "spea2", "rvea")),
    "Multiform": (notebook.MultiformExplorer, "strategy.formulations", (2, 6, 8)),
    "ANOVA": (notebook.AnovaExplorer, "strategy.delta", (1e-6, 1e-4, 0.3)),
    "ANOVA, a wish": (lambda: settled(notebook.AnovaExplorer()).wishes, "f1", (1.0, 3.0, 5.0)),
    "Sparse": (notebook.SparseExplorer, "strategy.hidden", (5, 20, 50)),
    "LaMOO": (notebook.LamooExplorer, "strategy.cp", (0.0, 1.0, 100.0)),
    "Workbench": (notebook.Workbench, "strategy", ("none", "auto", "multiform")),
}


def changes(seeds):
    """From a moved control to the finished cards. The first run includes whatever it is first to import."""
    yield "explorer", "control", "first run", "a change: median", "slowest", "a setting seen before"
    for name, (make, key, values) in CHANGES.items():
        explorer, first = cpu_seconds(lambda make=make: settled(make()))
        new, seen = ([move(explorer, key, value) for value in values] for _ in range(2))
        yield name, key, *(round(each, 2) for each in (first, statistics.median(new), max(new), max(seen)))


def move(explorer, key, value):
    def change():
        explorer.controls[key].value = value
        if isinstance(explorer, notebook.Workbench):
            explorer.run()
        explorer.wait()

    seconds = cpu_seconds(change)[1]
    settled(explorer)
    return seconds


def settled(explorer):
    for panel in (explorer, getattr(explorer, "wishes", explorer)):
        panel.wait()
        if panel.error:
            raise panel.error
    return explorer


if __name__ == "__main__":
    main(changes)
