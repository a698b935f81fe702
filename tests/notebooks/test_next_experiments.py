import pytest

pytestmark = pytest.mark.notebooks


def test_three_weeks_keep_the_rules_and_end_in_honest_picks(run):
    page = run("next_experiments", draw=True)
    table, picks = page["table"], page["picks"]
    assert len(table) == 36 and not table.duplicated(page["SHARES"]).any()
    assert table.eval("resin + hardener + filler == 100 and hardener <= resin").all()
    assert "1 running" in page.text and (table.strength == "failed").any()
    # The prose says that the designs press against the bound, and then use the wider range.
    assert page["n_at_bound"] >= 4 and page["n_beyond"] >= 4
    assert page["errors"]["strength"] < page["errors"]["strength_measured"]
    assert (page["truth"](picks).shrinkage <= 3).all()
