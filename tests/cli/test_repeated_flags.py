"""A flag that is given twice drops no value in silence."""

import argparse

import pytest

from prefcore.cli import _build_parser, _repeats, main

pytestmark = pytest.mark.filterwarnings("always")
TABLE = "name,power,range,cost\nA,100,320,3\nB,140,310,1\nC,150,250,2\n"
WISH = "--ref power=140,range=300"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(TABLE)
    (tmp_path / "front.csv").write_text("x,y,z\n150,320,1\n160,300,2\n")

    def run(command):
        name, *flags = command.split()
        status = main([name, "a.csv", *flags])
        captured = capsys.readouterr()
        assert status == 0, captured.err
        return captured

    return run


def actions(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from actions(command)
        else:
            yield action


def test_every_flag_of_every_command_has_a_rule():
    rules = (_repeats.Once, argparse._AppendAction)
    valued = [action for action in actions(_build_parser()) if action.nargs != 0]
    assert len(valued) > 50
    assert [action.dest for action in valued if not isinstance(action, rules)] == []


@pytest.mark.parametrize(
    ("start", "repeated", "once"),
    [
        (f"select {WISH}", "--maximize power --maximize range", "--maximize power,range"),
        (f"select {WISH}", "--maximize power --maximize 2,3 --maximize RANGE", "--maximize 2,3"),
        ("select --ref 140,300", "--objectives power --objectives range", "--objectives 2,3"),
        (f"select {WISH}", "--objectives power --objectives 2,3", "--objectives 2,3"),
        ("select", "--objectives 2,3 --objectives 2,4", "--objectives 2,3,4"),
        (f"select {WISH}", "--scale range=9 --scale power=5", "--scale power=5,range=9"),
        (f"select {WISH}", "--radius range=9 --radius power=5", "--radius power=5,range=9"),
        (f"select {WISH}", "-k 1 -k 1 --header --header", "-k 1 --header"),
        (
            "score --objectives 2,3 --front front.csv",
            "--front-objectives x --front-objectives y",
            "--front-objectives x,y",
        ),
        (
            f"score {WISH} --indicator masf",
            "--weights power=0.2 --weights range=0.8",
            "--weights power=0.2,range=0.8",
        ),
    ],
)
def test_lists_add_up(run, start, repeated, once):
    assert run(f"{start} {repeated}") == run(f"{start} {once}")


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("-k 100", "-k 1"),
        ("--scale 1,2", "--scale 3,4"),
        ("--scale power=1,range=2", "--scale power=3,range=4"),
        ("--radius 3", "--radius power=3,range=4"),
        ("--region dominance", "--region closest"),
        ("--no-header", "--header"),
        ("--output b.csv", "-o -"),
        ("--objectives range,power", "--objectives power,range"),
        ("--objectives power,cost", "--objectives power,range"),
    ],
)
def test_otherwise_the_last_wins_with_a_warning(run, earlier, later):
    out, err = run(f"select {WISH} {earlier} {later}")
    assert out == run(f"select {WISH} {later}").out
    [warning] = [line for line in err.splitlines() if "is given more than once" in line]
    assert warning.startswith("prefcore: warning:") and earlier.split()[0] in warning


def test_one_name_that_is_given_again(run):
    err = run(f"select {WISH} --scale power=1,range=2 --scale power=3").err
    assert "power=3 was used, and power=1 was not" in err and "(power=3, range=2)" in err
