"""How long a page of 100,000 trials takes to write and to open. `python -m tests.benchmarks.pages`."""

import shutil
import tempfile
import time

import numpy as np
from playwright.sync_api import sync_playwright

import hidimo
from tests.browser import FLAGS, Tab
from tests.support import bowls

CLOCK = "document.addEventListener('drawn', () => (window.drawnAt ??= []).push(performance.now() / 1000))"


def opening(browser, path):
    """The seconds until the first chart and until the last, and the processor's seconds for all."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        tab = Tab(context.new_page())
        tab.page.add_init_script(CLOCK)
        devtools = context.new_cdp_session(tab.page)
        devtools.send("Performance.enable", {"timeDomain": "threadTicks"})
        drawn = tab.open(path).evaluate("drawnAt")
        metrics = {each["name"]: each["value"] for each in devtools.send("Performance.getMetrics")["metrics"]}
        return drawn[0], drawn[-1], metrics["TaskDuration"]


def main():
    print("| objectives | writing, s | size, MB | first chart, s | all charts, s | the page's thread, s |")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for n_obj in (1, 2, 5):
            rows = []
            for seed in range(5):
                result = hidimo.minimize(
                    bowls(n_obj, 30), "none", "ga" if n_obj == 1 else "nsga2", budget=100_000, seed=seed
                )
                began = time.process_time()
                path = result.report(folder)
                rows.append([time.process_time() - began, path.stat().st_size / 1e6, *opening(browser, path)])
            print(f"| {n_obj} | {' | '.join(f'{value:.1f}' for value in np.median(rows, axis=0))} |")


if __name__ == "__main__":
    main()
