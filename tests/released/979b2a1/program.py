"""A user's program, written against 979b2a1. `program.txt` is what it printed there.

It prints nothing that hangs on the last digits of a search, which differ between platforms.
"""

import contextlib
import io
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

import prefcore as pc
from prefcore import algorithms, paper
from prefcore.cli import main
from prefcore.files import read_solutions
from prefcore.paper import claims, printed
from prefcore.paper.reproduction import Reproduction
from prefcore.plots.curves import plot_curves
from prefcore.plots.ranks import plot_wins
from prefcore.plots.ratios import plot_ratios
from prefcore.plots.sets import plot_sets
from prefcore.plots.solutions import plot_selection
from prefcore.problems import get_problem
from prefcore.pymoo import with_archive
from prefcore.study import Plan, get_results, read_results, replay, statistics
from prefcore.tables import best_size_table, ranking_table, sets_table, verdict_table


def command(line, quiet=False):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as output:
        status = main(line.split())
    output.seek(0)
    print(line, "->", status, "" if quiet else output.read())


# Selection and indicators.
t = np.arange(201) / 200
F, z = np.column_stack([t, (1 - t) ** 2]), [0.3, 0.3]
for method in ("idss", "farthest", "greedy-igd+"):
    print(pc.select(F, z, 5, 0.2, method=method, seed=3))
print(pc.select(F * [100, -1], [[30, -0.3], [80, 0]], k=6, maximize=[False, True], normalize=True))
print(pc.idss(F, 4, iterations=500, seed=1), len(pc.roi(F, z, 0.1)), len(pc.non_dominated(F)))
steps = pc.explain_selection(F, z, k=3)
print(steps.rows, steps.centers, len(steps.in_roi))
scores = pc.igd(F[::40], F), pc.igd_plus(F[::40], F)
print(np.round([*scores, pc.igd_c(F[::40], F, z), pc.igd_plus_c(F[::40], F, z, 0.2)], 8))
archive = pc.Archive(n_obj=2)
archive.add(F, X=t[:, None])
archive.save("front.npz")
print(pc.Archive.load("front.npz").select(z, k=3).X.ravel())
plot_selection(F, steps.rows, z, labels=["cost", "mass"]).savefig("chosen.png")

# Searches.
problem = pc.dtlz(2, n_obj=2)
for name in algorithms.PAPER_ALGORITHMS:
    result = pc.optimize(problem, z, name, pop_size=20, max_evals=400, preset="paper", seed=1)
    print(name, result.n_evals, result.population.F.shape, result.select(k=2).X.shape)
optimizer = pc.Optimizer([(0, 1)] * 2, z, pop_size=8, max_evals=32, epsilon=0.01)
while not optimizer.done:
    X = optimizer.ask()
    optimizer.tell(np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]]))
print(optimizer.result.archive.n_added)
result = minimize(pymoo_problem("zdt1"), with_archive(NSGA2(pop_size=10)), ("n_gen", 3), seed=1)
print(result.archive.n_added, len(result.select(z, k=2)))


def survive(state, n_children):
    rows, F = algorithms.contenders(state, n_children)
    shortfall = np.maximum((F - state.ref_points[0]).max(axis=1), state.options[0])
    algorithms.keep_fittest(state, n_children, rows, shortfall * state.options[1])


options = {"enough": algorithms.Option(0.0, "Good enough."), "sign": algorithms.Option(1.0, "1.")}
own = algorithms.Algorithm("Shortfall", survive, options=options)
result = pc.optimize(problem, z, own, pop_size=20, max_evals=2000, enough=0.2)
print((result.population.F - z).max() < 0.5)

# The command line.
Path("pumps.csv").write_text("name,cost,gain\nA,12,0.6\nB,15,0.7\nC,17,0.6\nD,18,0.8\nE,34,0.9\n")
Path("z.csv").write_text("0.3\n0.3\n")
np.savetxt("run.csv", F, delimiter=",")
flags = "--objectives cost,gain --maximize gain --normalize --ref 16,0.8 --radius 0.3"
command(f"select pumps.csv {flags} -k 2 --method farthest --seed 1")
command(f"select pumps.csv {flags} -k 2 -o chosen.csv --plot chosen.svg")
command(f"score chosen.csv {flags} --front pumps.csv --front-objectives cost,gain", quiet=True)
command("score run.csv --problem DTLZ2 --ref 0.6,0.4", quiet=True)
command(
    "prefpp -res_file_path run.csv -pp_file_path pp.csv -pref_point_file_path z.csv -n_obj 2"
    " -pset_size 3 -roi_radius 0.1"
)
print(np.loadtxt("pp.csv", delimiter=",")[:, 0])
print(read_solutions("chosen.csv", ["cost", "gain"], maximize="gain").F)
Path("plan.toml").write_text('algorithms = "PBEA"\nproblems = "DTLZ2"\nruns = 2\nmax_evals = 300')
command("study run plan.toml --out study --workers 1 --quiet --reuse", quiet=True)
command("study report study --out report --partial")
command("study verify study --sample 1 --seed 1 --workers 1 --quiet", quiet=True)
print(list(read_results("study")))

# Analysis of results that ship with the package.
shared = {"algorithms": "PBEA", "problems": ["DTLZ1", "DTLZ2"], "preset": "paper"}
sets = get_results(Plan(**shared, solution_sets=["POP", "UA-IDSS", "UA-PP"]))
sizes = get_results(Plan(**shared, pop_sizes=[8, 100, 500], checkpoints=[1000, 50_000]))
comparison, ranks = statistics.compare(sets, "solution_set", "POP"), statistics.rank(sizes)
marks, best = statistics.compare_sets(sets), statistics.winners(ranks)
tables = comparison, statistics.compare(sizes, "pop_size", 8), marks, ranks, best
for table in (*tables, statistics.mean_bands(sets)):
    print(table.to_csv(index=False, float_format="%.5g", lineterminator="\n"))
print(statistics.mark([1, 2, 3, 4], [5, 6, 7, 8]), paper.plan())
judged = claims.judge("RQ1", marks)
print(list(judged), judged[["claim", "verdict", "agreeing", "cases"]].to_numpy().tolist())
for table in (
    sets_table(marks, "Sets", printed.means()),
    best_size_table(best, "Sizes", "algorithm", printed.rankings()),
    ranking_table(best, "Rankings"),
    verdict_table(judged, "Claims"),
):
    print(table.header, len(table.to_csv().splitlines()), "<table" in table.to_html())
one_run = Plan(algorithms="PBEA", problems="DTLZ2", max_evals=300)
for figure in (
    plot_curves(sizes),
    plot_wins(ranks),
    plot_ratios(comparison, "solution_set"),
    plot_sets({"PBEA": replay(one_run, run=1)}, get_problem("DTLZ2", 2), [0.6, 0.4]),
):
    print(len(figure.axes))
report = Reproduction(paper.results().query("algorithm == 'PBEA'"))
print(report.rq1_agreement.round(3).to_csv(), report.rq2_agreement.round(3).to_csv())
print(report.verdicts["verdict"].tolist(), report.printed_verdicts["verdict"].tolist())
