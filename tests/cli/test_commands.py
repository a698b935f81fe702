import io
import os
import subprocess
import sys

import numpy as np
import pytest

import prefcore as pc
from prefcore.cli import main

ANGLES = np.linspace(0, np.pi / 2, 200)
FRONT = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]).round(6)
F = np.vstack([FRONT + 0.5, FRONT]).round(6)
LINES = [f'"no. {i}, draft",{a:.7f},{b:.7f}\n' for i, (a, b) in enumerate(F)]
HEADER = "name,cost,mass\n"
SELECT = "select in.csv --ref 0.6,0.4"
PREFPP = "prefpp -res_file_path in.csv -pref_point_file_path z.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(HEADER + "".join(LINES))
    (tmp_path / "z.csv").write_text("0.6\n0.4\n")

    def run(command, status=0):
        actual = main(command.split())
        captured = capsys.readouterr()
        assert actual == status, captured.err
        return captured

    return run


def lines_of(rows):
    return HEADER + "".join(LINES[row] for row in rows)


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [
        ("--ref 0.6,0.4", {}),
        ("--ref 0.6,0.4 --seed 3 --radius 0.4", {"seed": 3, "radius": 0.4}),
        ("--ref 0.6,0.4 --method farthest --normalize", {"method": "farthest", "normalize": True}),
        ("--ref 0.6,0.4 --maximize Cost,3", {"maximize": True}),
        ("--ref -0.5,-1e-1", {"ref_point": [-0.5, -0.1]}),
        ("--ref=-.5,2", {"ref_point": [-0.5, 2]}),
        ("--ref 0,6;0,4", {}),
        ("", {"ref_point": None}),
        ("--ref Mass=0.4,cost=0.6 --objectives cost,mass", {}),
        ("--ref cost=0,6;mass=0,4", {}),
        ("--ref 0.6%,0.4%", {}),
        ("--ref 0.6,0.4 --scale mass=3,cost=1", {"scale": [1, 3]}),
        ("--ref mass=0.4,cost=0.6 --radius cost=0.1,mass=0.3", {"radius": [0.1, 0.3]}),
        (
            "--ref 0.6,0.4 --radius 0.1,0.3 --keep-center",
            {"radius": [0.1, 0.3], "keep_center": True},
        ),
        ("--ref 0.6,0.4 --region achievement", {"region": "achievement"}),
        ("--ref 0.6,0.4 --region dominance", {"region": "dominance"}),
        ("--ref 0.1,0.9 --ref 0.9,0.1", {"ref_point": [[0.1, 0.9], [0.9, 0.1]]}),
    ],
)
def test_select_prints_the_librarys_rows_as_they_were(run, flags, arguments):
    rows = pc.select(F, **{"ref_point": [0.6, 0.4], "k": 6, **arguments})
    assert run(f"select in.csv -k 6 {flags}").out == lines_of(rows)


def test_the_account(run):
    center = FRONT[np.linalg.norm(FRONT - [0.6, 0.4], axis=1).argmin()]
    inside = (np.linalg.norm(FRONT - center, axis=1) <= 0.1).sum()
    assert run(f"{SELECT} -k 5").err.startswith(
        "Rows read: 400\nObjectives: cost (min), mass (min)\nNon-dominated: 200\n"
        f"Inside the ROI: {inside}\nChosen: 5, none added from outside the ROI\n"
    )
    assert f"with {40 - inside} added from outside" in run(f"{SELECT} -k 40").err
    assert "Chosen: 200 (all that are non-dominated)" in run(f"{SELECT} -k 999").err


def test_names_choose_the_objectives_and_explain_adds_columns(run, tmp_path):
    (tmp_path / "t.csv").write_text(
        'id,"cost, EUR",t,mass\n1,1600,7,15\n2,2200,8,12\n3,9000,1,20\n'
    )
    flags = "select t.csv --ref 2=1600,mass=18 --radius 2=200,mass=3 --explain"
    out, err = run(flags)
    assert out.splitlines() == [
        'id,"cost, EUR",t,mass,distance_to_ref,distance_to_center,inside_roi,meets_wish',
        "1,1600,7,15,1.0,0.0,True,True",
        f"2,2200,8,12,{13**0.5:.6g},{10**0.5:.6g},False,False",
    ]
    assert "Units: your tolerances (cost, EUR=200, mass=3)" in err
    assert "Center: line 2 (id 1), with cost, EUR=1600, mass=15; chosen" in err
    assert main(["select", "t.csv", "--ref", "cost, EUR = 1600, mass = 18"]) == 0


def test_formulas_stay_text_in_a_file_unless_verbatim(run, tmp_path):
    (tmp_path / "t.csv").write_text("name,a,b\n=1+1,-1,2\n")
    assert "Cells kept as text: 1" in run("select t.csv -o out.csv").err
    assert (tmp_path / "out.csv").read_text().endswith("\n'=1+1,-1,2\n")
    assert "as text" not in run("select t.csv -o out.csv --verbatim").err
    assert (tmp_path / "out.csv").read_text() == (tmp_path / "t.csv").read_text()


def test_standard_input_and_an_output_file(run, monkeypatch, tmp_path):
    expected = run(SELECT).out
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO((tmp_path / "in.csv").read_bytes()))
    )
    assert run("select - --ref 0.6,0.4 -o out.csv --plot out.png").out == ""
    assert (tmp_path / "out.csv").read_text() == expected
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("default")
def test_the_scale_warning_names_the_flag(run, tmp_path):
    (tmp_path / "wide.csv").write_text("0,1000\n1,0\n")
    warning = run("select wide.csv --ref 0,0").err.splitlines()[0]
    assert warning.startswith("prefcore: warning:") and "=" not in warning
    assert warning.index("--radius") < warning.index("--scale") < warning.index("--normalize")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required"),
        ("select in.csv --keep-center", "--keep-center need a reference point. Give --ref."),
        ("select in.csv --explain", "--ref"),
        ("score in.csv --problem DTLZ2 --region dominance", "--ref"),
        (f"{SELECT} --scale 1,2 --normalize", "--scale and --normalize each set the units"),
        (f"{SELECT} --scale 1,2 --radius 1,2", "each set the units"),
        (f"{SELECT} --scale 1,2,3", "2 in all"),
        (f"{SELECT} --radius 1,0", "positive"),
        (f"{SELECT} --scale cost=1", "one value for each"),
        (f"{SELECT} --scale cost=1,speed=2", "'speed'"),
        ("select in.csv --ref cost=1,cost=2", "each name once"),
        ("select in.csv --ref cost=1,speed=2", "--ref asks for column 'speed'"),
        ("select in.csv --ref cost=1,2", "each name once"),
        ("select in.csv --ref cost=1,mass=2kg", "no unit"),
        ("select in.csv --ref cost=1,mass=1 --scale cost=1", "one value for each"),
        ("select in.csv --ref mass=1,cost=2 --scale 1,9", "Name its values too"),
        ("score in.csv --problem DTLZ2 --scale 1,2", "Leave out"),
        ("select absent.csv --ref 1,2", "absent.csv: No such file"),
        ("select in.csv --ref 1,x", "not a point"),
        ("select in.csv --ref 1,nan", "not a point"),
        ("select in.csv --ref 1,2,3", "3 objectives"),
        (f"{SELECT} --ref 1,2,3", "2 and 3 values"),
        (f"{SELECT} -k 0", "1 or more"),
        (f"{SELECT} --radius -0.1", "0 or more"),
        (f"{SELECT} --objectives cost", "1 objective"),
        (f"{SELECT} --maximize speed", "'speed'"),
        (f"{SELECT} -o absent/out.csv", "folder does not exist"),
        (f"{SELECT} -o .", "is a folder"),
        (f"{SELECT} -o out.xls", ".xlsx"),
        (f"{SELECT} -o ./in.csv", "is the input"),
        (f"{SELECT} --plot in.csv", "is the input"),
        (f"{SELECT} --plot out.doc", ".png"),
        (f"{SELECT} --plot a.png -o a.png", "same file"),
        ("score in.csv", "--front"),
        ("score in.csv --problem nothing", "DTLZ2"),
        ("score in.csv --problem DTLZ2 --maximize cost", "Leave out"),
        (f"{PREFPP} -pp_file_path z.csv", "is the input"),
        (f"{PREFPP} -pp_file_path out.csv -n_obj 3", "-n_obj is 3"),
        (f"{PREFPP.replace('z.csv', 'in.csv')} -pp_file_path out.csv", "not a reference point"),
    ],
)
def test_a_mistake_gives_one_line_and_changes_nothing(run, tmp_path, command, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    out, err = run(command, status=2)
    assert out == "" and err.startswith("prefcore: error: ") and err.count("\n") == 1
    assert message in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_to_the_input_is_the_input(run, link):
    link("in.csv", "alias.csv")
    assert "is the input" in run(f"{SELECT} -o alias.csv", status=2).err


def test_a_file_on_standard_input_is_the_input(run, tmp_path):
    command = [sys.executable, "-m", "prefcore", "select", "-", "--ref", "0,0", "-o", "in.csv"]
    with open(tmp_path / "in.csv") as file:
        done = subprocess.run(command, stdin=file, capture_output=True, text=True)
    assert done.returncode == 2 and "is the input" in done.stderr


@pytest.mark.slow
def test_a_closed_pipe_is_no_error_message(run):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "prefcore", *SELECT.split()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 141 and done.stderr.splitlines()[-1].startswith("To give up")


def test_ctrl_c(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(pc, "explain_selection", interrupt)
    assert run(SELECT, status=130).err == "prefcore: interrupted.\n"


def scores(output):
    return {name: float(value) for name, value in (line.split(",") for line in output.split()[1:])}


@pytest.mark.parametrize("header", ["mass,run,cost", ""])
def test_score_against_a_file(run, header):
    front = FRONT * [0.9, 0.5]
    columns = np.column_stack([front[:, 1], np.ones(200), front[:, 0]]) if header else front
    np.savetxt("front.csv", columns, delimiter=",", header=header, comments="")
    assert scores(run("score in.csv --front front.csv --ref 0.6,0.4 --radius 0.2").out) == {
        "IGD": pc.igd(F, front),
        "IGD+": pc.igd_plus(F, front),
        "IGD-C": pc.igd_c(F, front, [0.6, 0.4], 0.2),
        "IGD+-C": pc.igd_plus_c(F, front, [0.6, 0.4], 0.2),
    }
    scale = np.ptp(front, axis=0)
    assert scores(run("score in.csv --front front.csv --normalize --maximize mass").out) == {
        "IGD": pc.igd(F / scale, front / scale),
        "IGD+": pc.igd_plus(F / scale, front / scale, maximize=[False, True]),
    }


@pytest.mark.parametrize(("region", "letter"), [("achievement", "A"), ("dominance", "P")])
def test_score_in_units_and_regions_limits_only_the_scored_file(run, region, letter):
    np.savetxt("front.csv", FRONT, delimiter=",", header="cost,mass", comments="")
    flags = f"--ref cost=0.6,mass=0.4 --region {region}"
    command = f"score in.csv --front front.csv {flags} --radius cost=0.1,mass=0.3 --where cost<0.7"
    found, rows = scores(run(command).out), F[F[:, 0] < 0.7]
    assert found["IGD"] == pc.igd(rows, FRONT, scale=[0.1, 0.3])
    assert found[f"IGD-{letter}"] == pc.igd_c(rows, FRONT, [0.6, 0.4], [0.1, 0.3], region=region)
    found = scores(run(f"score in.csv --problem DTLZ2 {flags}").out)
    front = pc.dtlz(2, n_obj=2).front()
    assert found[f"IGD+-{letter}"] == pc.igd_plus_c(F, front, [0.6, 0.4], region=region)


@pytest.mark.filterwarnings("default")
def test_score_warns_of_a_doubtful_front_or_reference_point(run):
    np.savetxt("front.csv", [*FRONT, [99, -1e-3]], delimiter=",")
    err = run("score in.csv --front front.csv --normalize --ref 0.6,40").err
    assert "99 in line 201 makes 99%" in err and "40 for 'column 2' lies far outside" in err


def test_score_against_a_problem(run):
    expected = pc.igd_plus(F, pc.dtlz(2, n_obj=2).roi_points([0.6, 0.4]))
    assert scores(run("score in.csv --problem DTLZ2 --ref 0.6,0.4").out)["IGD+-C"] == expected


@pytest.mark.parametrize("point", ["0.6\n0.4\n", "0.6 0.4", "0.6,0.4\r\n", "\ufeff0,6\n0,4\n"])
def test_prefpp_writes_bare_objective_vectors(run, tmp_path, point):
    (tmp_path / "z.csv").write_bytes(point.encode())
    run(f"{PREFPP} -pp_file_path out.csv -n_obj 2 -pset_size 7 -roi_radius 0.2")
    expected = F[pc.select(F, [0.6, 0.4], 7, 0.2)]
    np.testing.assert_array_equal(np.loadtxt("out.csv", delimiter=","), expected)


@pytest.mark.parametrize(
    ("number", "non_dominated", "inside", "authors_score"),
    [(1, 2876, 2742, 0.000503), (2, 4595, 3312, 0.000380), (3, 772, 473, 0.002294)],
)
def test_prefpp_on_the_authors_runs(run, samples, number, non_dominated, inside, authors_score):
    os.symlink(samples / f"RNSGA2_mu100_DTLZ{number}_m2_z0.6_0.4_0th_run.csv", "run.csv")
    account = run(f"{PREFPP} -res_file_path run.csv -pp_file_path out.csv").err
    assert f"Non-dominated: {non_dominated}\nInside the ROI: {inside}\nChosen: 100," in account
    score = scores(run(f"score out.csv --problem DTLZ{number} --ref 0.6,0.4").out)["IGD+-C"]
    assert score == pytest.approx(authors_score, rel=0.05)


@pytest.mark.slow
def test_prefpp_loads_no_heavy_library(run):
    script = (
        "import sys; from prefcore.cli import main; assert main(sys.argv[1:]) == 0; "
        "print({'pandas', 'matplotlib', 'pymoo', 'pyarrow', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, *PREFPP.split(), "-pp_file_path", "out.csv"]
    assert subprocess.check_output(command, text=True) == "set()\n"
