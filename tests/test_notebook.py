import base64
import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

from prefcore import notebook as nb
from prefcore._notebook_parameters import refuse_unknown_parameters
from prefcore.plots.ratios import plot_ratios

HOSTILE = '<b onclick="x">R&D</b>'


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(nb, "display", outputs.append)
    return lambda: BeautifulSoup(outputs.pop().data, "html.parser")


def test_figure_keeps_its_caption_and_alt_text_as_text_and_is_closed(shown):
    figure, _ = plt.subplots(figsize=(3, 2))
    nb.show_figure(figure, f"Figure S.1. {HOSTILE}", alt=HOSTILE)
    page = shown()
    assert page.img["alt"] == HOSTILE
    assert page.figcaption.get_text() == f"Figure S.1. {HOSTILE}"
    assert page.strong.get_text() == "Figure S.1."
    pixels = plt.imread(io.BytesIO(base64.b64decode(page.img["src"].partition(",")[2])))
    assert int(page.img["width"]) == pixels.shape[1] * 2 // 3
    assert not plt.fignum_exists(figure.number)


def test_a_plot_of_ratios_names_its_lowest_and_highest_dot_as_its_alt_text(shown):
    ratios = [2, 0.25, np.nan, 1]
    table = pd.DataFrame({"tool": [HOSTILE, "a\nb", "c", "d"], "ratio": ratios})
    nb.show_figure(plot_ratios(table.assign(low=ratios, high=ratios), rows="tool"), "Ratios.")
    ends = f"The lowest is 0.25 for a b. The highest is 2 for {HOSTILE}."
    assert shown().img["alt"] == f"A plot of 3 dots. {ends}"


def test_a_figure_without_any_description_is_refused():
    with pytest.raises(ValueError, match="alt="):
        nb.show_figure(Figure(), "Nothing.")


def test_the_note_under_an_answer_stays_text(shown):
    nb.Opening().say("**Yes.**", note=" my_*beam* ")
    assert shown().get_text() == "**Yes.**\n\nmy\\_\\*beam\\*"


def test_a_table_without_rows_says_so(shown):
    nb.show_table(pd.DataFrame(columns=["problem", "ratio"]), "The losses.", index=False)
    assert shown().tbody.get_text() == "There are none."


def test_table_keeps_every_row_and_its_text(shown):
    nb.show_table(pd.DataFrame({HOSTILE: [HOSTILE * 5] * 200}), "Table tennis. Yes.", index=False)
    page = shown()
    assert [cell.get_text() for cell in page("td")] == [HOSTILE * 5] * 200
    assert page.b is None and page.strong is None


def test_table_of_numbers_with_a_named_index(shown):
    nb.show_table(pd.DataFrame({"score": [1.5, 2.0]}, pd.Index(["a", "b"], name="case")), "Two.")
    assert [cell.get_text() for cell in shown()("td")][-1] == "2.0"


def test_only_papermills_cell_is_checked_for_unknown_names():
    cells = [
        "opening = nb.Opening()",
        "runs = 31",
        "not python!",
        "# Parameters\nruns = 5\n",
        "other = 1",
    ]
    refuse_unknown_parameters(cells)
    with pytest.raises(ValueError, match=r"no parameter 'run'.* are runs, other.$"):
        refuse_unknown_parameters([*cells, "# Parameters\nrun = 5\n"])
