"""Photograph a page of `choice_html` for the README. Its pumps are made up."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

from prefcore.plots.explorer import choice_html

PICTURE = Path(__file__).parents[1] / "book" / "_static" / "choice.png"


def pumps() -> pd.DataFrame:
    size, wall, speed = np.random.default_rng(0).uniform(1, 2, (3, 3000))
    columns = {
        "design": [f"P-{row}" for row in range(len(size))],
        "cost (€)": (500 + 400 * size * wall).round(),
        "mass (kg)": (5 * size**2 * wall).round(1),
        "flow (m³/h)": (30 * size * speed).round(1),
        "noise (dB)": (50 + 15 * speed - 6 * wall).round(1),
        "speed (rpm)": (1400 * speed).astype(int),
    }
    return pd.DataFrame(columns)


def main() -> None:
    wish = {"cost (€)": 1400, "mass (kg)": 17, "flow (m³/h)": 75, "noise (dB)": 63}
    html = choice_html(pumps(), wish, radius=[300, 6, 15, 4], maximize="flow (m³/h)")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 1200})
        page.set_content(html)
        page.locator(".picks button").nth(1).dispatch_event("click")
        bottom = page.locator(".picks").evaluate("table => table.getBoundingClientRect().bottom")
        page.screenshot(path=PICTURE, clip={"x": 0, "y": 0, "width": 1100, "height": bottom + 8})


if __name__ == "__main__":
    main()
