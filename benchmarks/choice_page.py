"""A change on the page of `select --page`, until it is drawn, against `pc.select` alone."""

import shutil
import statistics
from functools import partial

import numpy as np

import prefcore as pc
from benchmarks.timing import best_of, row
from prefcore.plots.explorer import choice_html

N_ROWS, MOST_SECONDS = 20_000, 0.1
# The number of objectives, k, and the tolerance. A large one has every row thinned.
CASES = [(2, 5, 0.1), (4, 5, 0.1), (4, 10, 2.0), (10, 10, 2.0), (10, 100, 2.0)]
CHANGES = """async (name) => {
    const [box, times] = [document.querySelector(`[name=${name}]`), []];
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    for (let i = 0; i < 15; i++) {
        await painted();
        const start = performance.now();
        box.value = (name === "wish0" ? 0.3 : 0.95) + i / 500;
        box.dispatchEvent(new Event("input"));
        await painted();
        times.push((performance.now() - start) / 1000);
    }
    return times;
}"""


def measure() -> list[dict]:
    from playwright.sync_api import sync_playwright

    rows = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for n_obj, k, tolerance in CASES:
            F = np.abs(np.random.default_rng(0).standard_normal((N_ROWS, n_obj)))
            F /= np.linalg.norm(F, axis=1, keepdims=True)
            arguments = (F, [0.3] * n_obj, k, [tolerance] * n_obj)
            page = browser.new_page()
            page.set_content(choice_html(*arguments))
            # A new wish keeps the gray designs, and a new limit draws them again.
            ours = max(statistics.median(page.evaluate(CHANGES, x)) for x in ("wish0", "limit0"))
            page.close()
            theirs = best_of(partial(pc.select, *arguments), 3)
            name = f"{n_obj} objectives, k = {k}, {'all' if tolerance > 1 else 'few'} in the region"
            rows.append(row(name, ours, "pc.select", theirs, most=MOST_SECONDS / theirs))
    return rows
