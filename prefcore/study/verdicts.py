"""From a claim and its cases to a verdict."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from prefcore._words import listing

__all__ = ["Claim", "Standard", "answer", "judge_claims", "tally"]

HOLDS, PARTLY, FAILS, UNTESTED = "holds", "partly", "does not hold", "not tested"
FEWEST_RUNS = 5
_COUNT = "N of M"


@dataclass(frozen=True)
class Standard:
    """The share of its cases that must agree with a claim.

    Parameters
    ----------
    holds : float
        The share from which the claim holds.
    partly : float
        The share from which it holds partly.
    strictly : bool
        Whether the share must exceed `holds`, as a majority must exceed one half.

    Examples
    --------
    >>> most = Standard(holds=0.5, partly=1 / 3, strictly=True)
    >>> most.verdict(0.5), most.verdict(0.6)
    ('partly', 'holds')
    """

    holds: float
    partly: float
    strictly: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.partly <= self.holds <= 1:
            raise ValueError(
                f"Expected 0 <= partly <= holds <= 1, got partly={self.partly} and"
                f" holds={self.holds}. Give shares, such as holds=0.8 and partly=0.5."
            )

    def verdict(self, share: float) -> str:
        """Judge a share of agreeing cases."""
        if share > self.holds or (share == self.holds and not self.strictly):
            return HOLDS
        return PARTLY if share >= self.partly else FAILS

    def __str__(self) -> str:
        least = f"{'more than' if self.strictly else 'at least'} {self.holds:.0%}"
        needed = "all of them" if self.holds == 1 else least
        return f"To hold, the claim needs {needed}; to hold partly, {self.partly:.0%}."


ALWAYS = Standard(holds=1, partly=0.95)
AS_A_RULE = Standard(holds=0.8, partly=0.5)
MOSTLY = Standard(holds=0.5, partly=1 / 3, strictly=True)


@dataclass(frozen=True, eq=False)
class Claim:
    """A statement, and whether each case agrees with it.

    Parameters
    ----------
    name : str
        A short name, such as ``"2a"``.
    statement : str
        The claim, as a sentence.
    standard : Standard
        The share of the cases that must agree.
    cases : sequence of bool
        Whether each case agrees.
    evidence : str
        What the agreeing cases have in common, as a sentence without its full stop. The count
        replaces the words "N of M", or else goes first.
    needs : dict
        What the study must have to test the claim, each with whether it does.

    Examples
    --------
    >>> claim = Claim("1", "A beats B.", Standard(0.8, 0.5), [True, False], "problems favor A")
    >>> judge_claims([claim])["evidence"].item()
    '1 of 2 problems favor A.'
    >>> claim = Claim("1", "A beats B.", Standard(0.8, 0.5), [True], "A wins on N of M problems")
    >>> judge_claims([claim])["evidence"].item()
    'A wins on 1 of 1 problems.'
    """

    name: str
    statement: str
    standard: Standard
    cases: Sequence[bool] | pd.Series
    evidence: str
    needs: Mapping[str, bool] = field(default_factory=dict)


def judge_claims(
    claims: Iterable[Claim],
    runs: int | None = None,
    needs: Mapping[str, bool] | None = None,
    *,
    some_equal: bool = False,
) -> pd.DataFrame:
    """Give each claim a verdict, unless the study cannot test it.

    Parameters
    ----------
    claims : list of Claim
    runs : int, optional
        The runs per setting. With fewer than five, no claim is judged.
    needs : dict, optional
        What all the claims need, as in `Claim`.
    some_equal : bool
        Whether cases were left out because all their scores are equal. A claim that has no case
        then says so.

    Returns
    -------
    DataFrame
        One row per claim: ``claim``, ``statement``, ``verdict`` (``"holds"``, ``"partly"``,
        ``"does not hold"`` or ``"not tested"``), ``agreeing``, ``cases``, and the sentences
        ``evidence`` and ``standard``.

    Examples
    --------
    >>> claim = Claim("1", "A beats B.", Standard(0.8, 0.5), [True] * 4, "problems favor A")
    >>> judge_claims([claim], runs=31)["verdict"].item()
    'holds'
    >>> judge_claims([claim], runs=2)["evidence"].item()
    'Testing it needs at least 5 runs per setting.'
    """
    shared = {f"at least {FEWEST_RUNS} runs per setting": runs is None or runs >= FEWEST_RUNS}
    no_case = f"No case of it was run{' in which the scores differ' * bool(some_equal)}."
    rows = []
    for claim in claims:
        wanted = {**shared, **(needs or {}), **claim.needs}
        lacking = [need for need, met in wanted.items() if not met]
        agreeing, cases = int(sum(claim.cases)), len(claim.cases)
        if lacking or not cases:
            why = f"Testing it needs {lacking[0]}." if lacking else no_case
            outcome = (UNTESTED, 0, 0, why, "")
        else:
            verdict = claim.standard.verdict(agreeing / cases)
            sentence = claim.evidence if _COUNT in claim.evidence else f"{_COUNT} {claim.evidence}"
            if cases == 1:
                sentence = sentence.replace(f"In {_COUNT} cases", f"In {_COUNT} case")
            evidence = sentence.replace(_COUNT, f"{agreeing} of {cases}", 1) + "."
            outcome = (verdict, agreeing, cases, evidence, str(claim.standard))
        rows.append((claim.name, claim.statement, *outcome))
    columns = ["claim", "statement", "verdict", "agreeing", "cases", "evidence", "standard"]
    return pd.DataFrame(rows, columns=columns)


def answer(
    verdicts: pd.DataFrame,
    claim: str,
    yes: str = "Yes.",
    partly: str = "Partly.",
    no: str = "No.",
    *,
    detail: str = "",
) -> str:
    """Choose the sentence, in bold Markdown, that fits the verdict on one claim.

    Parameters
    ----------
    verdicts : DataFrame
        What `judge_claims` returned.
    claim : str
        The claim's name.
    yes, partly, no : str
        What to say if it holds, holds partly, or does not hold.
    detail : str
        A sentence to follow, unless the claim was not tested.

    Examples
    --------
    >>> claim = Claim("1", "A beats B.", Standard(0.8, 0.5), [False], "problems favor A")
    >>> answer(judge_claims([claim]), "1", no="B is as good.", detail="It won once.")
    '**B is as good.** It won once.'
    >>> answer(judge_claims([claim], runs=2), "1", detail="It won once.")
    '**These settings cannot tell.** Testing it needs at least 5 runs per setting.'
    """
    row = verdicts.set_index("claim").loc[claim]
    if row["verdict"] == UNTESTED:
        return f"**These settings cannot tell.** {row['evidence']}"
    sentence = {HOLDS: yes, PARTLY: partly, FAILS: no}[row["verdict"]]
    return f"**{sentence}** {detail}".strip()


def tally(verdicts: pd.DataFrame) -> str:
    """Count the verdicts in words. A claim that was not tested is never counted as failed.

    Examples
    --------
    >>> tally(pd.DataFrame({"verdict": ["holds", "holds", "partly", "not tested"]}))
    '2 hold, 1 holds partly and 1 could not be tested'
    >>> tally(pd.DataFrame({"verdict": ["not tested"] * 9}))
    'none could be tested'
    """
    counts = verdicts["verdict"].value_counts()
    if counts.get(UNTESTED, 0) == len(verdicts):
        return "none could be tested"
    if counts.get(HOLDS, 0) == len(verdicts) > 2:
        return f"all {len(verdicts)} hold"
    words = {
        HOLDS: ("holds", "hold"),
        PARTLY: ("holds partly", "hold partly"),
        FAILS: ("does not hold", "do not hold"),
        UNTESTED: ("could not be tested",) * 2,
    }
    parts = [f"{n} {forms[int(n > 1)]}" for key, forms in words.items() if (n := counts.get(key))]
    return listing(parts)
