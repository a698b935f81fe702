import pytest

from prefcore.paper import printed
from prefcore.paper.claims import judge


def outcome(question, evidence):
    return {
        r.claim: (r.verdict, r.agreeing, r.cases) for r in judge(question, evidence).itertuples()
    }


def test_the_printed_tables_are_whole_and_agree_with_each_other():
    rankings, best = printed.rankings(), printed.best_sizes()
    assert (len(printed.means()), len(rankings), len(best)) == (120, 90, 450)
    assert [ranking[0] for ranking in rankings["ranking"]] == rankings["best"].tolist()
    assert len(best[best["radius"] == 0.1].merge(rankings)) == 90


def test_rules_count_what_can_be_read_off_the_papers_tables():
    rq2, rq3 = outcome("RQ2", printed.rankings()), outcome("RQ3", printed.best_sizes())
    assert rq2["2a"] == ("holds", 18, 18)
    assert rq2["2b"] == ("holds", 12, 12)
    assert rq2["2c"] == ("partly", 14, 18)
    assert rq2["2d"] == ("holds", 5, 6)
    assert rq3["3a"] == ("does not hold", 2, 6)


@pytest.mark.parametrize(("worse", "verdict"), [(0, "holds"), (6, "partly"), (7, "does not hold")])
def test_never_worse_turns_at_its_thresholds(worse, verdict):
    sets = printed.means().assign(pp_vs_pop=["-"] * worse + ["+"] * (120 - worse))
    assert outcome("RQ1", sets)["1b"][0] == verdict


def test_contrary_results_fail_every_claim():
    sets = printed.means().assign(pp_vs_pop="-", pp_vs_idss="~")
    rankings = printed.rankings().assign(best=500, ranking=[(500, 100, 8)] * 90)
    by_radius = printed.best_sizes().assign(ranking=[(500, 100, 8)] * 450)
    by_radius["best"] = by_radius["radius"].map(
        {0.01: 500, 0.05: 400, 0.1: 300, 0.2: 200, 0.3: 100}
    )
    for question, evidence in {"RQ1": sets, "RQ2": rankings, "RQ3": by_radius}.items():
        assert set(judge(question, evidence)["verdict"]) == {"does not hold"}


def test_a_claim_without_a_case_is_not_tested():
    def untested(question, evidence):
        return [c for c, row in outcome(question, evidence).items() if row[0] == "not tested"]

    one = printed.rankings().head(1).assign(radius=0.1)
    assert untested("RQ1", printed.means().assign(runs=3)) == ["1a", "1b", "1c"]
    assert untested("RQ2", one) == ["2b", "2c", "2d", "2e"]
    assert untested("RQ3", one) == ["3a", "3b", "3c"]
    # With small sizes alone, a small size wins whatever the results.
    assert len(untested("RQ2", one.assign(ranking=[(8, 20)]))) == 6


def test_a_budget_is_small_or_large_by_its_size_and_not_by_its_place():
    rankings = printed.rankings()
    late, early = (rankings.query(rows) for rows in ("evaluations >= 30000", "evaluations <= 5000"))
    assert [outcome("RQ2", late)[claim][0] for claim in ("2a", "2b", "2c")] == ["not tested"] * 3
    assert outcome("RQ2", early)["2d"][0] == "not tested"
