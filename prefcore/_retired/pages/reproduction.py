"""What the reproduction report shows."""

from typing import Any

import pandas as pd
from IPython.display import display

from prefcore import notebook as nb
from prefcore.pages.experiment import listing, where
from prefcore.paper import agreement, design, differences, printed
from prefcore.paper.reproduction import Reproduction
from prefcore.plots.ratios import plot_agreement
from prefcore.study import Plan
from prefcore.tables import Cell, Table, verdict_table

_SIGNS = {"+": "better", "~": "no difference", "-": "worse"}
_CAUSES = {
    differences.NOISE: "Within the reach of chance",
    differences.SHIFT: "Explained by g-NSGA-II's shifted values",
    differences.SEARCH: "Traced to the search, though not to a cause in it",
    differences.UNKNOWN: "Not explained",
}
_SPREAD = (
    {"Range of a rerun": "{low:.4f} to {high:.4f}", "Worst runs": "{worst_share:.0%}"},
    "Worst runs: the share of the mean here that comes from the worst tenth of the runs.",
)
# For each cause, the columns that support it and a note on them.
_EVIDENCE = {
    differences.NOISE: _SPREAD,
    differences.UNKNOWN: _SPREAD,
    differences.SEARCH: (
        {"Gaps": "{gaps[0]:.3f}, {gaps[1]:.3f}, {gaps[2]:.3f}"},
        "Gaps: printed less computed, for POP, UA-IDSS and UA-PP.",
    ),
    differences.SHIFT: (
        {"Here, shifted": "{shifted:.4f}", "Ruined": "{ruined:.0f}", "Implied": "{implied:.1f}"},
        "Ruined: the runs here whose score the shift raises by more than 1."
        " Implied: how many such runs give the printed mean.",
    ),
}


def paper_plan(**changes: Any) -> Plan:
    """Return the paper's plan with some keys changed, scored at the budgets that it prints."""
    parts = [part | changes for part in design.plan().to_dict()["parts"]]
    return Plan(parts=[p for p in parts if p.get("checkpoints") != list(design.CHECKPOINTS)])


def show_verdicts(report: Reproduction) -> None:
    """Show a table of verdicts for each question."""
    for question, rows in report.verdicts.groupby("question"):
        display(verdict_table(rows, f"The claims of {question}.", report.printed_verdicts))


def show_means(report: Reproduction) -> None:
    """Show every mean against the printed one."""
    pairs, total = agreement.pair_means(report.sets), report.rq1_agreement.iloc[-1]
    nb.show_figure(
        plot_agreement(pairs, agreement.FACTOR),
        f"The {len(pairs)} means computed here against those printed in Tables 2 and S.1.",
        f"A log-log scatter plot around the diagonal. {total['close']} of {len(pairs)} points lie"
        f" within a factor of {agreement.FACTOR} of it.",
    )


def rq1_table(report: Reproduction) -> Table:
    """Show how well each algorithm's means and marks agree."""
    titles = [
        "Algorithm",
        "Means",
        f"Within a factor of {agreement.FACTOR}",
        "Median factor",
        "Equal marks",
    ]
    frame = report.rq1_agreement.set_axis(titles, axis=1)
    return Table.from_frame(frame, "Agreement with Tables 2 and S.1.")


def marks_table(report: Reproduction) -> Table:
    """Cross the Wilcoxon marks with the printed ones."""
    marks = agreement.pair_marks(report.sets)
    rows = [
        {"Printed": word}
        | {
            f"Here: {other}": Cell(
                str(len(where(marks, printed=sign, ours=ours))), "second" if ours == sign else ""
            )
            for ours, other in _SIGNS.items()
        }
        for sign, word in _SIGNS.items()
    ]
    return Table.from_frame(pd.DataFrame(rows), "The marks here against the printed marks.")


def rq2_table(report: Reproduction) -> Table:
    """Show how well each algorithm's rankings agree."""
    titles = [
        "Algorithm",
        "Rankings",
        "Mean Kendall τ",
        "Printed best in the top three",
        "Printed best a contender",
        "Same best",
    ]
    frame = report.rq2_agreement.set_axis(titles, axis=1)
    return Table.from_frame(frame, "Agreement with Tables 3 and S.2.")


def say_ranking_noise(report: Reproduction) -> None:
    """Compare the agreement with the paper to that between two halves of the runs."""
    theirs = printed.best_sizes()
    pairs = report.best_sizes.merge(theirs, on=["algorithm", "n_obj", "radius", "evaluations"])
    contender = sum(row.best_y in row.contenders for row in pairs.itertuples())
    if (halves := report.split_half_agreement) is not None:
        nb.say(
            "For scale, the odd and the even runs of this very study agree with each other at a"
            f" mean τ of {halves['tau']:.2f}, and name the same best size in {halves['same_best']}"
            f" of {halves['cases']} rankings."
        )
    nb.say(
        f"Over all radii (Tables 4 and S.3 to S.7), the printed best size is the best here in"
        f" {(pairs['best_x'] == pairs['best_y']).sum()} of {len(pairs)} cells, and a contender in"
        f" {contender}."
    )


def say_largest_size(report: Reproduction) -> None:
    """Compare how often the largest population is best, which the paper singles out."""
    largest, pairs = max(design.POP_SIZES), agreement.pair_rankings(report.rankings)
    won = where(pairs, best=largest)
    by_whom = f", with {listing(won['algorithm'].unique())}" if len(won) else ""
    nb.say(
        f"The paper remarks on how the largest size, {largest}, fares. It is the printed best in"
        f" {len(where(pairs, best_other=largest))} of {len(pairs)} rankings, and the best here in"
        f" {len(won)}{by_whom}."
    )


def say_causes(found: pd.DataFrame) -> None:
    """Count the differences by cause."""
    counts = found["cause"].value_counts()
    lines = [f"- {words}: {counts[cause]}" for cause, words in _CAUSES.items() if cause in counts]
    text = f"{len(found)} means differ from the printed ones by more than a factor of"
    nb.say("\n".join([f"{text} {agreement.FACTOR}.", "", *lines]))


def show_differences(found: pd.DataFrame, cause: str) -> None:
    """List the differences of one cause."""
    rows = where(found, cause=cause)
    if rows.empty:
        nb.say("No difference in these results has this cause.")
        return
    columns, note = _EVIDENCE[cause]
    header = ["Problem, m", "Set", "Printed", "Here", *columns]
    sections: dict[str, list[list[Cell | str]]] = {}
    for row in rows.to_dict("records"):
        forms = ["{problem}, {n_obj}", "{solution_set}", "{printed:.4f}", "{ours:.4f}"]
        cells: list[Cell | str] = [form.format(**row) for form in [*forms, *columns.values()]]
        sections.setdefault(row["algorithm"], []).append(cells)
    display(Table(f"Differing means: {cause}.", header, sections, rows, note))


def show_ranking_differences(report: Reproduction) -> None:
    """List the rankings whose printed best is below third place here, or no contender."""
    pairs = agreement.pair_rankings(report.rankings)
    rows = pairs[~(pairs["top_three"] & pairs["contender"])]
    if rows.empty:
        nb.say("Every printed best size is a contender, and among the first three here.")
        return
    frame = pd.DataFrame(
        {
            "Algorithm": rows["algorithm"],
            "m": rows["n_obj"],
            "Budget": rows["evaluations"],
            "Printed best": rows["best_other"],
            "Its place here": [r.ranking.index(r.best_other) + 1 for r in rows.itertuples()],
            "Contenders here": rows["contenders"],
            "Cause": rows["contender"].map({True: differences.NOISE, False: differences.UNKNOWN}),
        }
    )
    caption = "Rankings whose printed best is below third place here, or no contender."
    display(Table.from_frame(frame, caption))
