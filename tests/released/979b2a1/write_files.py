"""Wrote `files/` and `interface.json`, with prefcore 979b2a1. Kept to show what they hold."""

import json
import pickle
import runpy
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.problems import get_problem

import prefcore as pc
from prefcore.pymoo import with_archive
from prefcore.study import Plan, SolutionSet, Variant, run_study

HERE = Path(__file__).parent
FILES = HERE / "files"
FILES.mkdir()
contents = {}


def keep(name, thing, archive):
    (FILES / f"{name}.pickle").write_bytes(pickle.dumps(thing))
    contents.update({f"{name}.{part}": getattr(archive, part) for part in ("F", "X", "ids")})


# Two objectives are indexed by a tree and more by a sieve, and a pickle names the class.
for n_obj in (2, 4):
    rng = np.random.default_rng(n_obj)
    F = rng.dirichlet(np.ones(n_obj), 300) + rng.uniform(0, 0.05, (300, 1))
    F[:, 0] *= -1
    archive = pc.Archive(n_obj, maximize=np.arange(n_obj) == 0)
    archive.add(F, rng.random((300, 3)))
    archive.save(FILES / f"archive_m{n_obj}.npz")
    keep(f"archive_m{n_obj}", archive, archive)

algorithm = with_archive(NSGA2(pop_size=12))
algorithm.setup(get_problem("dtlz2", n_var=5, n_obj=3), termination=("n_gen", 8), seed=1)
for _ in range(4):
    algorithm.next()
keep("pymoo_checkpoint", algorithm, algorithm.result().archive)

result = pc.optimize(pc.dtlz(2, 3), [0.5, 0.3, 0.2], pop_size=12, max_evals=126)
keep("result", result, result.archive)
np.savez_compressed(FILES / "contents.npz", **contents)

plan = Plan(
    algorithms=["PBEA", Variant("wide", "R-NSGA-II", options={"epsilon": 0.01})],
    problems=["DTLZ2", "welded-beam"],
    ref_points={"welded-beam": [10, 0.002]},
    pop_sizes=[8, 20],
    runs=2,
    checkpoints=[100, 300],
    solution_sets=["POP", "UA-IDSS", "UA-PP", SolutionSet("three", "UA-PP", {"k": 3})],
)
run_study(plan, FILES / "study", workers=1).to_csv(FILES / "study.csv", index=False)
(FILES / "study" / ".lock").unlink(missing_ok=True)

describe = runpy.run_path(HERE.parent / "interface.py")["describe"]
(HERE / "interface.json").write_text(json.dumps(describe(HERE / "notebooks"), indent=1) + "\n")
