"""`prefcore suggest`, and what `prefcore select` does about noise."""

import io
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import prefcore as pc
from prefcore.cli import main

pytestmark = pytest.mark.filterwarnings("always")
WISH = "--ref yield=90,cost=10 --maximize yield --radius yield=10,cost=5"
SUGGEST = f"--bounds temp=40:140 conc=0.2:1.5 {WISH}"
REPLICATES = "80,60,62 80,85,86 80,65,62 90,80,81 70,55,90"


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        found = main(shlex.split(command))
        out, err = capsys.readouterr()
        assert found == status, err
        return pd.read_csv(io.StringIO(out), float_precision="round_trip") if out else None, err

    return run


def truth(table):
    values = {
        "yield": 20 + table.temp / 2,
        "cost": 10 + 8 * table.conc,
        "impurity": table.temp / 30,
    }
    return table.assign(**values)


def experiments(noise=0.0):
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {"temp": random.uniform(40, 140, 60), "conc": random.uniform(0.2, 1.5, 60)}
    )
    table = truth(table)
    table.iloc[:, 2:] *= 1 + noise * random.standard_normal((60, 3))
    return table.round(4).assign(note="=1+1")


@pytest.mark.parametrize("name", ["in.csv", "in.xlsx", "in.parquet", "german.csv"])
def test_it_suggests_what_the_library_does(run, name):
    table = experiments()
    table.loc[:1, ["yield", "cost", "impurity"]] = np.nan
    german = {"sep": ";", "decimal": ","} if name == "german.csv" else {}
    kind = {"xlsx": "excel"}.get(Path(name).suffix[1:], Path(name).suffix[1:])
    getattr(table.rename(columns=str.title), f"to_{kind}")(name, index=False, **german)
    before = Path(name).read_bytes()
    rules = '--step temp=5 --allowed "temp + 50*conc <= 165" --where "impurity <= 3"'
    _, told = run(f"suggest {name} {SUGGEST} {rules} -n 5 --seed 3 -o next.xlsx")
    wanted = pc.suggest(
        table,
        {"yield": 90, "cost": 10},
        {"temp": (40, 140), "conc": (0.2, 1.5)},
        5,
        maximize="yield",
        radius={"yield": 10, "cost": 5},
        step={"temp": 5},
        allowed="temp + 50*conc <= 165",
        where="impurity <= 3",
        seed=3,
    )
    written = pd.read_excel("next.xlsx")
    assert list(written) == list(map(str.title, table)) and written.Cost.isna().all()
    np.testing.assert_allclose(written[["Temp", "Conc"]], wanted, rtol=1e-14)
    assert "58 with results, 2 running, 0 failed" in told and told.count("Impurity=") == 5
    assert Path(name).read_bytes() == before


def test_it_says_what_it_expects(run):
    experiments(0.05).to_csv("in.csv", index=False)
    designs, _ = run(f"suggest in.csv {SUGGEST} --explain")
    errors = abs(designs.yield_expected - truth(designs)["yield"])
    assert (errors < 4 * designs.yield_expected_sd).all() and designs.yield_expected_sd.max() < 3


@pytest.mark.parametrize(
    "text", ["", "run;temp;conc;yield;cost\n", "temp,conc,yield,cost\n°C,%,%,€"]
)
def test_a_file_with_no_rows_gives_a_first_design(run, text):
    Path("in.csv").write_text(text, encoding="utf-8")
    designs, told = run(f"suggest in.csv {SUGGEST} --integer temp")
    assert list(designs)[-4:] == ["temp", "conc", "yield", "cost"] and len(designs) == 4
    assert designs.temp.dtype == np.int64 and "too few results" in told


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (f"{SUGGEST} -o in.csv", "would be overwritten"),
        (f"{WISH} --bounds temp=40-140", "as in temp=40:140"),
        (f"{WISH} --bounds temp=40:1,400", "as in temp=40:140"),
        (f"{WISH} --bounds temp=140:40", "lower one first"),
        (f"{WISH} --bounds heat=40:140", "'heat', which is not there"),
        (f"{SUGGEST} --bounds temp=0:1", "twice"),
        (f"{WISH} --bounds note=0:1", "line 2, 'note' is '=1+1'"),
        ("--bounds temp=40:140 --ref 90,10", "must name"),
        (f"{SUGGEST} --allowed 'temp >= 200'", "hold together"),
    ],
)
def test_mistakes_are_named(run, flags, message):
    experiments().to_csv("in.csv", index=False)
    assert message in run(f"suggest in.csv {flags}", status=2)[1]


def test_select_picks_by_estimates_and_judges_limits_on_the_safe_side(run):
    table = experiments(0.1)
    table.to_csv("in.csv", index=False)
    flags = f"{WISH} -k 3 --where 'impurity <= 3' --where 'conc >= 0.3' --estimate-from temp,conc"
    picks, told = run(f"select in.csv {flags}")
    found = pc.estimate(table, ["temp", "conc"], ["yield", "cost", "impurity"])
    safe = found.query("impurity + 1.645 * impurity_sd <= 3 and conc >= 0.3")
    rows = safe.index[
        pc.select(safe, {"yield": 90, "cost": 10}, 3, {"yield": 10, "cost": 5}, maximize="yield")
    ]
    for name in ("temp", "yield", "yield_sd", "impurity"):
        np.testing.assert_allclose(picks[name], found[name][rows], rtol=5e-3)
    np.testing.assert_array_equal(picks.cost_measured, table.cost[rows])
    n_unsafe = (found.impurity + 1.645 * found.impurity_sd > 3).sum()
    assert f"{n_unsafe} rows not safely meeting" in told and n_unsafe > (found.impurity > 3).sum()
    assert "no usable row" in run(f"select in.csv {flags} --where 'cost < 0'", status=2)[1]


@pytest.mark.parametrize("bookkeeping", ["", "run", "Sample ID", "seed"])
def test_the_luckiest_replicate_is_warned_of_and_loses_to_estimates(run, bookkeeping):
    table = pd.DataFrame([row.split(",") for row in REPLICATES.split()], columns=["temp", "a", "b"])
    table.to_csv("in.csv", index=bool(bookkeeping), index_label=bookkeeping or None)
    command = "select in.csv --ref a=90,b=90 --maximize a,b --radius 10,10 -k 1"
    picks, told = run(command)
    assert picks.temp[0] == 80 and 'add --estimate-from "temp"' in told
    picks, told = run(f"{command} --estimate-from temp")
    assert picks.temp[0] == 90 and "warning" not in told
    table.assign(conc=range(5)).to_csv("in.csv", index=False)
    assert "warning" not in run(command)[1]


def test_objectives_that_are_items_of_a_list_get_columns_of_their_own(run):
    rows = [row.split(",") for row in REPLICATES.split()]
    Path("in.csv").write_text("temp,f\n" + "".join(f'{t},"({a}, {b})"\n' for t, a, b in rows))
    command = "select in.csv --objectives f --maximize f --ref 90,90 -k 1"
    picks, _ = run(f"{command} --estimate-from temp")
    assert picks.loc[0, ["temp", "f_1", "f_1_measured"]].tolist() == [90, 81, 81]
    assert "'f', 'f_0' and 'f_1'" in run(f"{command} --page page.html")[1]
