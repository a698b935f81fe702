"""Small files on which `prefcore select` once gave a wrong row, or none, and looked sure of it."""

import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from prefcore.cli import main

INPUTS = Path(__file__).parent / "inputs"
pytestmark = pytest.mark.filterwarnings("always")


@pytest.fixture
def select(capsys, monkeypatch):
    """Run the command, and return the first cell of each row, the account and the warnings."""
    monkeypatch.chdir(INPUTS)

    def select(command, has_header=True):
        status = main(["select", *shlex.split(command)])
        out, err = capsys.readouterr()
        assert status == 0, err
        rows = list(csv.reader(out.splitlines()))[has_header:]
        return [row[0] for row in rows], err, "".join(re.findall("warning: .*", err))

    return select


@pytest.mark.parametrize(
    ("command", "rows", "told"),
    [
        ("optuna5-named-constraints.csv --ref 1,1 -k 2", "1 2", "1 row infeasible"),
        ("optuna-multi-index.csv --ref 3,4 -k 2", "0 1", "Rows read: 3"),
        ("optuna-multi-index.csv --ref 3,4 -k 2 --objectives 3,4", "0 1", "Rows read: 3"),
        ("optuna-dashboard.csv --ref 2,3 -k 1", "2", "1 row not COMPLETE"),
        ("ties-dropped-unsaid.csv --ref 2,3 -k 4", "A B D", r"\(C\) ties with line 3 \(B\)"),
        ("ties-dropped-unsaid.csv --ref 2,3 -k 4 --keep-ties", "A B C D", "Ties kept: 1"),
        ("one-outlier-normalize.csv --ref 1800,17 -k 3 --scale 4000,20", "C D E", "cost=4000"),
        ("wish-met-but-not-shown.csv --ref 400,40 -k 3 --normalize", "B C D", "1 row, not chosen"),
        ("center-left-out.csv --ref 0.5,0.5 -k 2", "r0 r6", r"Center: .*r3.*not chosen"),
        ("near-duplicates.csv --ref 0.3,0.6 -k 2", "A B", r"practically equal.*\(A\).*\(B\)"),
        (
            'hard-limit.csv --ref 2,80 --maximize grade --normalize -k 1 --where "grade >= 80"',
            "D",
            "3 rows not meeting",
        ),
        ("json-records.json --ref 2,3 -k 1", "0.5", "Center: record 2"),
        ("plain.npz --ref 2,3 -k 1", "0.5", "f1=2, f2=3"),
        ("matlab.mat --ref 2,3 -k 1", "2.0", "=2, .*=3; chosen"),
    ],
)
def test_the_right_rows_and_the_reason(select, command, rows, told):
    chosen, account, warnings = select(command)
    assert (chosen, warnings) == (rows.split(), "")
    assert re.search(told, account)


@pytest.mark.parametrize(
    ("command", "row", "told"),
    [
        ("savetxt-header-lost.csv --objectives cost,mass", "0.5", "cost (min), mass (min)"),
        ("percent-comments.adat --objectives 2,3", "4", "Rows read: 3"),
    ],
)
def test_files_that_begin_with_comments(select, command, row, told):
    chosen, account, _ = select(f"{command} --ref 2,3 -k 1", has_header=False)
    assert chosen == [row] and told in account


@pytest.mark.parametrize(
    ("command", "columns", "rows"),
    [
        ("constraint-columns-silent.csv", ["g1", "CV"], ["0.5", "0.7"]),
        ("status-column-silent.csv --objectives a,b", ["trial_status"], ["1", "2"]),
    ],
)
def test_the_flags_in_a_warning_can_be_pasted(select, command, columns, rows):
    warning = select(f"{command} --ref 1,1 -k 2")[2]
    assert all(repr(column) in warning for column in columns)
    flags = " ".join(re.findall(r"--where (?:\"[^\"]*\"|'[^']*')", warning))
    assert select(f"{command} --ref 1,1 -k 2 {flags}")[::2] == (rows, "")


def test_digits_that_are_a_name_and_a_position(select):
    command = "pandas-digit-names.csv --ref 3,3,0.9 -k 1 --normalize --maximize"
    assert "name:2" in select(f"{command} 2")[2]
    assert select(f"{command} name:2")[::2] == (["2"], "")


def test_one_row_that_makes_most_of_a_range(select):
    warning = select("one-outlier-normalize.csv --ref 1800,17 -k 3 --normalize")[2]
    assert "line 10 (TYPO) makes 98% of the range of 'cost'" in warning and "--scale" in warning


def test_a_reference_value_in_another_unit(select):
    command = "ref-far-outside.csv --maximize eff_pct -k 1 --normalize --ref"
    assert re.search("0.93 .* far outside .* 85 to 95", select(f"{command} 1800,0.93")[2])
    assert select(f"{command} 1800,93")[::2] == (["C"], "")


@pytest.mark.parametrize(
    ("command", "row"),
    [
        ("wish-met-but-not-shown.csv --ref 400,40 -k 3 --normalize --region achievement", "E"),
        ("center-left-out.csv --ref 0.5,0.5 -k 2 --keep-center", "r3"),
    ],
)
def test_a_flag_brings_in_the_row_that_meets_the_wish(select, command, row):
    chosen, account, _ = select(command)
    assert row in chosen and "Meet the wish: 1 row, 1 chosen" in account


@pytest.mark.parametrize(
    ("text", "flags", "row"),
    [
        (
            "name,power,range\nA,100,320\nB,140,310\nC,150,250\n",
            "--ref power=140,range=300 --scale 10,10 --maximize power --maximize range -k 1",
            "B",
        ),
        (
            "#\tthick\tobj_mass\tobj_loss\n1\t4.0\t90\t700\n2\t4.5\t105\t640\n3\t5.0\t130\t600\n",
            "--ref obj_mass=100,obj_loss=640 --scale 10,50 -k 1",
            "2",
        ),
        (
            ",h,mass,defl\n0,[0.1],[1.2],[3.5]\n1,[0.2],[2.4],[0.9]\n2,[0.3],[3.6],[0.3]\n",
            "--ref mass=2.5,defl=1 --scale 1,1 -k 1",
            "1",
        ),
        (
            'individual,fitness\n"[0.1, 0.0]","(0.1, 0.7)"\n"[0.4, 0.0]","(0.4, 0.4)"\n'
            '"[0.9, 0.0]","(0.9, 0.1)"\n',
            "--objectives fitness --ref 0.4,0.4 -k 1",
            "[0.4, 0.0]",
        ),
        (
            f"id,cost,mass\n{2**60},1,3\n{2**60 + 1},2,2\n{2**60 + 2},3,1\n",
            f'--objectives cost,mass --ref 2,2 --where "id == {2**60 + 1}"',
            str(2**60 + 1),
        ),
    ],
    ids=["maximize twice", "optiSLang", "OpenMDAO", "DEAP", "long ids"],
)
def test_the_one_right_row(select, tmp_path, text, flags, row):
    (path := tmp_path / "results.txt").write_text(text)
    assert select(f"'{path}' {flags}")[::2] == ([row], "")


def test_a_second_header_is_named(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("run,cost,mass\nA,10,5\nrun,mass,cost\nD,4.5,9\n")
    assert main(["select", str(path), "--ref", "cost=9,mass=4.5", "--drop-invalid"]) == 2
    assert "line 3 ('run, mass, cost') looks like a second header" in capsys.readouterr().err


@pytest.mark.parametrize("n_saved", [1, 4])
@pytest.mark.parametrize("flags", ["", "--objectives metric.IGD,metric.HV", "--sheet metric.HV"])
def test_platemos_scores_are_no_solutions(tmp_path, capsys, n_saved, flags):
    result = np.empty((n_saved, 2), object)
    result[:] = [1000, {"obj": np.eye(3)}]
    scores = np.full((n_saved, 1), 0.5)
    metric = {"runtime": 0.4, "IGD": scores, "HV": scores}
    savemat(path := tmp_path / "run.mat", {"result": result, "metric": metric, "N": 100})
    assert main(["select", str(path), *flags.split()]) == 2
    assert re.search(r"PlatEMO's layout.*P\.objs", capsys.readouterr().err)

    savemat(path, {"result": result, "metric": metric, "F": np.eye(4)})
    assert main(["select", str(path)]) == 0
    assert capsys.readouterr().out.startswith("f1,f2,f3,f4\n")
