import pandas as pd
import pytest

from prefcore.plots.marks import plot_marks


def test_bars_are_shares_of_their_own_line_and_labels_are_counts():
    cases = pd.DataFrame({"suite": list("ZZZZAA"), "outcome": list("++~---")})
    (ax,) = plot_marks(cases, "suite", "outcome").axes
    losses, wins = ([bar.get_width() for bar in bars] for bars in ax.containers)
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["Z", "A"]
    assert losses == pytest.approx([-0.25, -1]) and wins == pytest.approx([0.5, 0])
    assert [text.get_text() for text in ax.texts] == ["1", "2", "2 of 4", "0 of 2"]
    assert ax.figure.get_label().endswith("Z: 2 won, 1 lost; A: 0 won, 2 lost.")


def test_a_users_label_is_not_mathematics():
    cases = pd.DataFrame({"algorithm": [r"$\broken$"], "mark": "~"})
    figure = plot_marks(cases, "algorithm", label=r"$\broken$")
    figure.draw_without_rendering()
    assert figure.axes[0].get_xlabel() == r"\$\broken\$"
