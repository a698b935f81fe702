"""The report's conclusions, on made-up scores with a known answer."""

import numpy as np

from prefcore.paper import printed

HOLDS, PARTLY, FAILS, UNTESTED = "holds", "partly", "does not hold", "not tested"
FEW = {"runs": 10, "max_evals": 300}
TWO = {"algorithms": ["R-NSGA-II", "PBEA"]}
RQ1 = FEW | TWO | {"problems": ["DTLZ1", "DTLZ2"], "n_obj": [2]}
SIZES = {"runs": 10, "problems": ["DTLZ2"], "n_obj": [2, 6], "pop_sizes": [8, 40, 100, 500]} | TWO


def by(column, scores, other=1.0):
    return lambda table: table[column].map(scores).fillna(other)


def best_at(size_of):
    """Make the size that `size_of(table)` names the best, and others worse with distance."""
    return lambda table: 1 + np.abs(np.log(table["pop_size"] / size_of(table)))


def printed_means(table):
    names, keys = (
        {"pop": "POP", "ua_idss": "UA-IDSS", "ua_pp": "UA-PP"},
        ["algorithm", "problem", "n_obj"],
    )
    means = printed.means().rename(columns=names).melt(keys, list(names.values()), "solution_set")
    return table.merge(means, "left")["value"]


def test_the_report_finds_means_that_are_off_by_a_known_factor(run):
    order = printed.rankings().explode("ranking").rename(columns={"ranking": "pop_size"})
    order = order.astype({"pop_size": int}).assign(value=np.arange(len(order)) % 8 + 1.0)

    def as_printed_but_twice_the_population(table):
        if table["pop_size"].nunique() > 1:
            return table.merge(order, "left")["value"]
        return printed_means(table) * np.where(table["solution_set"] == "POP", 2, 1)

    page = run("reproduction", as_printed_but_twice_the_population, algorithms="PBEA", runs=10)
    assert "Of 60 mean scores, 40 are within" in page.opening
    assert "τ of 1.00, and name the same best size in 15 of 15" in page.opening
    assert set(page["off"]["cause"]) == {"not explained"} and len(page["off"]) == 20
    assert page["changes"].set_index("Choice").loc["Medians", "Best sizes changed"] == 0


def test_the_report_tells_the_causes_of_a_difference_apart(run):
    def score(table):
        if table["pop_size"].nunique() > 1:
            return np.log(table["pop_size"])
        means = printed_means(table)
        one_failure = means * np.where(table["run"] == 0, 20, 0.5)
        return np.select(
            [table["n_obj"] == 2, table["n_obj"] == 3], [one_failure, means + 50], means
        )

    causes = run("reproduction", score, algorithms="PBEA", runs=10)["off"]["cause"]
    assert causes.groupby("n_obj").agg(set).to_dict() == {2: {"chance"}, 3: {"the search"}}
