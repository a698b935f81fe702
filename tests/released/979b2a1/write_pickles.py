"""Wrote the pickled plan and optimizers in `files/`, with prefcore 979b2a1."""

import json
import pickle
import runpy
from pathlib import Path
from types import SimpleNamespace

import prefcore as pc
from prefcore.study import Plan

FILES = Path(__file__).parent / "files"
searches = SimpleNamespace(**runpy.run_path(FILES.parents[1] / "searches.py"))

plan = Plan.from_dict(json.loads((FILES / "study" / "plan.json").read_text()))
(FILES / "plan.pickle").write_bytes(pickle.dumps(plan))

for number, algorithm in searches.NUMBERED.items():
    optimizer = searches.advance(pc.Optimizer(**searches.keys(algorithm)), searches.HALFWAY)
    if number % 2:
        optimizer.ask()
    (FILES / f"optimizer_{number}.pickle").write_bytes(pickle.dumps(optimizer))
