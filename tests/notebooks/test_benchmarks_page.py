"""The page of benchmarks shows the stored measurements."""

import pytest

from prefcore.pages.benchmarks import measurements, plot_speedups, stored


def test_the_page_shows_every_benchmark_and_its_machine_but_no_target(run):
    page = run("benchmarks")
    assert set(page["measured"]) == set(stored())
    assert all(group["machine"] in page.text for group in stored().values())
    assert "target" not in page.text.lower()


def test_the_page_pairs_each_pool_of_idss_with_its_archive():
    kept = measurements("archive")["detail"].str.split().str[0]
    assert measurements("idss")["detail"].tolist() == ("pool of " + kept).tolist()


def test_a_speedup_is_drawn_at_its_ratio_with_our_time_beside_it():
    rows = measurements("cli").assign(case=["a", "b"], ours=[0.004, 12.3], speedup=[50, 0.5])
    (ax,) = plot_speedups(rows, "the peer").axes
    assert ax.lines[1].get_xdata() == pytest.approx([50, 0.5])
    assert [label.get_text() for label in ax.child_axes[0].get_yticklabels()] == ["4 ms", "12 s"]


def test_an_unknown_benchmark_is_refused_with_the_known_ones():
    with pytest.raises(ValueError, match=r"no benchmark 'archives'.* archive,"):
        measurements("archives")
