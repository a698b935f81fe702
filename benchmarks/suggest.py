"""`prefcore suggest` on a large workbook after the imports, against pandas only reading it."""

import io
import tempfile
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_of, row
from prefcore.cli import main

N_ROWS, MOST_SECONDS, SHARES = 3000, 5, list("abcdef")
FLAGS = (
    "--ref gain=100,cost=30 --maximize gain --scale gain=100,cost=100 --where wear<=20 "
    "--allowed a+b+c+d+e+f==100 --step a=1 -n 8"
)


def measure() -> list[dict]:
    random = np.random.default_rng(0)
    table = pd.DataFrame(100 * random.dirichlet(np.ones(6), N_ROWS), columns=SHARES)
    table = table.assign(gain=table.a * table.b / 10, cost=table.a + 2 * table.b, wear=table.c)
    table[["gain", "cost", "wear"]] += random.normal(0, 2, (N_ROWS, 3))
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
        source, target = (str(Path(folder, name)) for name in ("results.xlsx", "next.xlsx"))
        table.to_excel(source, index=False)
        bounds = [f"{name}=0:100" for name in SHARES]
        command = ["suggest", source, "-o", target, *FLAGS.split(), "--bounds", *bounds]
        assert main(command) == 0
        ours, theirs = (
            best_of(partial(main, command), 3),
            best_of(partial(pd.read_excel, source), 3),
        )
    return [row(f"{N_ROWS:,} rows", ours, "pandas.read_excel", theirs, most=MOST_SECONDS / theirs)]
