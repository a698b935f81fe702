"""Photograph a built page in Chromium, one picture for each tall screen."""

import argparse
import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

HEIGHT = 1800


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path, help="an HTML file")
    parser.add_argument("picture", type=Path, help="x.png gives x-1.png, x-2.png, ...")
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--phone", action="store_true")
    args = parser.parse_args()
    width = 390 if args.phone else 1280
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(
            viewport={"width": width, "height": 900}, color_scheme="dark" if args.dark else "light"
        )
        page.goto(args.page.resolve().as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        total = page.evaluate("document.documentElement.scrollHeight")
        for number, top in enumerate(range(0, total, HEIGHT), start=1):
            path = args.picture.with_stem(f"{args.picture.stem}-{number}")
            clip = {"x": 0, "y": top, "width": width, "height": min(HEIGHT, total - top)}
            page.screenshot(path=path, full_page=True, clip=clip, animations="disabled")
            print(path)


if __name__ == "__main__":
    main()
