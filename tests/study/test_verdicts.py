import pytest

from prefcore.study.verdicts import AS_A_RULE, MOSTLY, Claim, Standard, judge_claims, tally


@pytest.mark.parametrize(
    ("standard", "agreeing", "verdict"),
    [
        *(
            (AS_A_RULE, n, v)
            for n, v in [(24, "holds"), (23, "partly"), (15, "partly"), (14, "does not hold")]
        ),
        *(
            (MOSTLY, n, v)
            for n, v in [(16, "holds"), (15, "partly"), (10, "partly"), (9, "does not hold")]
        ),
    ],
)
def test_a_verdict_turns_at_its_thresholds(standard, agreeing, verdict):
    claim = Claim("1", "It is so.", standard, [n < agreeing for n in range(30)], "cases agree")
    assert judge_claims([claim], runs=5)["verdict"].item() == verdict


def test_a_claim_that_cannot_be_tested_is_neither_held_nor_failed():
    claims = [
        Claim("1", "No case.", MOSTLY, [], "cases agree"),
        Claim("2", "Unmet.", MOSTLY, [True], "cases agree", {"a second size": False}),
    ]
    verdicts = judge_claims(claims)
    assert verdicts["evidence"].tolist() == [
        "No case of it was run.",
        "Testing it needs a second size.",
    ]
    assert tally(verdicts) == "none could be tested"


def test_the_count_goes_where_the_evidence_asks_for_it():
    claims = [Claim("1", "It is so.", MOSTLY, [True, True, False], "In N of M cases, it is")] * 3
    verdicts = judge_claims(claims)
    assert set(verdicts["evidence"]) == {"In 2 of 3 cases, it is."}
    assert tally(verdicts) == "all 3 hold"


def test_percentages_are_refused_for_shares():
    with pytest.raises(ValueError, match="Give shares"):
        Standard(80, 50)
