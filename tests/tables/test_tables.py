import io

import pandas as pd
import pytest

from prefcore.paper import printed
from prefcore.tables import Cell, Table, best_size_table, ranking_table, ratio_table, sets_table

AWKWARD = "=A1 <b>50% & $x_1$ \\ {y}"


def test_users_text_stays_text_in_every_form():
    table = Table.from_frame(pd.DataFrame({AWKWARD: [AWKWARD, "-"], "n": [-1.5, 2]}), AWKWARD)
    assert "<b>" not in table.to_html() and table.to_html().count("&lt;b&gt;") == 3
    escaped = r"=A1 \textless{}b\textgreater{}50\% \& \$x\_1\$ \textbackslash{} \{y\}"
    assert table.to_latex().count(escaped) == 3
    saved = pd.read_csv(io.StringIO(table.to_csv()))
    assert saved.to_dict("list") == {f"'{AWKWARD}": [f"'{AWKWARD}", "-"], "n": [-1.5, 2]}


def test_a_shaded_cell_sets_its_text_color_too():
    html = Table.from_frame(pd.DataFrame({"a": [Cell("x", "second")]}), "").to_html()
    assert "background:#deebf7;color:#111" in html


def test_sets_table_shades_the_two_best_and_labels_the_printed_values():
    theirs = printed.means().iloc[[2]]
    table = sets_table(theirs.assign(ua_pp=0.06123456), "Table 2. Means", theirs)
    assert table.sections["DTLZ1"][0][1:] == [
        Cell("0.0562", "best", "printed 0.0562"),
        Cell("0.0743 (−)", "", "printed 0.0743 (−)"),
        Cell("0.0612 (+, +)", "second", "printed 0.0442 (+, +)"),
    ]
    assert "0.06123456" in table.to_csv()
    assert "<strong>Table 2.</strong>" in table.to_html()


def test_latex_is_ascii_with_the_same_number_of_columns_in_each_row():
    latex = sets_table(printed.means(), "Mean IGD⁺-C, μ = 100").to_latex()
    assert latex.isascii() and latex.count("{") == latex.count("}")
    assert [line.count("&") for line in latex.splitlines() if "&" in line] == [3] * 121


def test_best_size_table_finds_the_printed_value_of_its_own_algorithm_and_radius():
    theirs = printed.best_sizes()
    ours = theirs[theirs["algorithm"] == "PBEA"].assign(best=7, wins=0.5).iloc[1:]
    rows = best_size_table(ours, "", "radius", theirs).sections["2 objectives"]
    assert rows[0][:2] == ["0.01", "–"]
    assert rows[4][5] == Cell("7 (50%)", "", "printed 300")


def test_a_table_refuses_to_merge_settings():
    with pytest.raises(ValueError, match="Filter the other settings"):
        ranking_table(pd.concat([printed.rankings()] * 2), "")


@pytest.mark.parametrize(
    ("ratio", "low", "high", "better", "worse", "shade"),
    [
        (0.62, 0.59, 0.65, 9, 3, "good"),
        (0.62, 0.59, 0.65, 3, 9, "mixed"),
        (1.6, 1.5, 1.7, 3, 9, "bad"),
        (1.6, 1.5, 1.7, 0, 0, "mixed"),
        (0.62, 0.3, 1.2, 9, 3, ""),
        (0.98, 0.97, 0.99, 12, 0, ""),
    ],
)
def test_a_ratio_is_shaded_only_as_far_as_its_cases_back_it(ratio, low, high, better, worse, shade):
    values = {"ratio": ratio, "low": low, "high": high, "better": better, "worse": worse}
    pooled = pd.DataFrame([values | {"a": "x", "b": "y", "cases": 12}]).set_index(["a", "b"])
    ((_, cell),) = ratio_table(pooled, "").sections[""]
    assert cell.shade == shade and f"of 12 cases, {better} better and {worse} worse" in cell.note
