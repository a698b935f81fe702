"""Every page of the built book, as Chromium shows it."""

from pathlib import Path

import pytest
from sphinx_external_toc.parsing import parse_toc_yaml

pytestmark = pytest.mark.notebooks

PAGES = list(parse_toc_yaml(Path(__file__).parents[3] / "_toc.yml"))
FIND_FLAWS = (Path(__file__).parent / "find_flaws.js").read_text(encoding="utf-8")


@pytest.mark.parametrize("phone", [False, True], ids=["desktop-light", "phone-dark"])
@pytest.mark.parametrize("name", PAGES)
def test_page_has_no_flaw(visit, name, phone):
    page = visit(f"{name}.html", phone=phone, dark=phone)
    assert page.evaluate(FIND_FLAWS) + page.troubles == []


@pytest.mark.parametrize(
    ("markup", "flaw"),
    [
        ("<p>the radius $r$</p>", "raw markup"),
        ("<p>{glue:text}`runs`</p>", "raw markup"),
        ("<span class='math'>\\(r\\)</span>", "maths not typeset"),
        ("<img src='../_static/favicon.svg'>", "no caption or alt text"),
        (
            "<div style='overflow: hidden'><table style='min-width: 200em'><td>1</table></div>",
            "clip",
        ),
        ("<p style='color: #eee'>faint</p>", "faint"),
        ("<div class='cell_output'><pre>50%|██  | 1/2</pre></div>", "noise"),
        ("<code class='xref'>prefcore.nothing</code>", "unresolved"),
        (f"<div class='cell_input'><pre>{'x<br>' * 40}</pre></div>", "wall of code"),
    ],
)
def test_flaws_are_noticed(visit, markup, flaw):
    page = visit("book/bibliography.html")
    page.locator("article.bd-article").evaluate("(a, html) => a.innerHTML += html", markup)
    assert any(flaw in found for found in page.evaluate(FIND_FLAWS))


def test_a_tap_enlarges_a_figure_on_a_phone(visit):
    page = visit("notebooks/index.html", phone=True)
    figure = page.locator(".pc-figure img").first
    small = figure.bounding_box()["width"]
    figure.tap()
    assert figure.bounding_box()["width"] > 1.5 * small
    assert page.evaluate(FIND_FLAWS) == []


def test_front_door_search_and_phone_menu_work(visit, site):
    page = visit("book/bibliography.html", phone=True)
    page.goto(site, wait_until="commit")
    page.wait_for_url("**/notebooks/index.html")
    page.locator(".primary-toggle:visible").first.click()
    page.locator(".bd-links a:visible", has_text="Install").first.click()
    page.wait_for_url("**/book/install.html")
    search = visit("search.html?q=uniformity")
    search.wait_for_selector("#search-results a[href*=postprocessing]")
    assert page.troubles + search.troubles == []
