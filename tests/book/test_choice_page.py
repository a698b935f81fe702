"""The page of `select --page`, opened from disk in Chromium."""

import ast
import csv
import io
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import prefcore as pc
from prefcore._kernels.random import stream
from prefcore.cli import main
from prefcore.files import read_solutions
from prefcore.plots.explorer import choice_html

pytestmark = [pytest.mark.notebooks, pytest.mark.filterwarnings("ignore")]
SAMPLES = Path(__file__).parents[3] / "shared" / "samples"
FRONTS = [
    *(f"reference_points_RE{number}.dat" for number in (21, 34, 37, 41, 61)),
    *(f"RNSGA2_mu100_DTLZ{number}_m2_z0.6_0.4_0th_run.csv" for number in (1, 2, 3, 4)),
    "spherical-250-10-3d.txt.xz",
]
WISH = "--ref cost=1300,mass=14,flow=75,noise=60 --maximize flow"
HOSTILE = ["=cmd|' /c'!A0", "</script><img src=x onerror=alert(1)>", "<!--<script>", '$a$ "b", 水']


def pumps(count=600):
    size, wall, speed = np.random.default_rng(0).uniform(1, 2, (3, count))
    table = {
        "design": [f"P-{row}" for row in range(count)],
        "cost": (500 + 400 * size * wall).round(),
        "mass": (5 * size**2 * wall).round(2),
        "flow": (30 * size * speed).round(1),
        "noise": (50 + 15 * speed - 6 * wall).round(1),
        "wall": wall.round(3),
    }
    return pd.DataFrame(table)


@pytest.fixture
def show(browser, tmp_path):
    """Open a page's text, or its file. It must raise no error and ask for nothing."""
    contexts, troubles = [], []

    def show(html, phone=False, **settings):
        path = html if isinstance(html, Path) else tmp_path / "page.html"
        if path is not html:
            path.write_text(html, encoding="utf-8")
        size = {"width": 390 if phone else 1200, "height": 900}
        contexts.append(browser.new_context(viewport=size, has_touch=phone, **settings))
        page = contexts[-1].new_page()
        page.on("pageerror", troubles.append)
        page.on("request", lambda asked: asked.url == path.as_uri() or troubles.append(asked.url))
        page.goto(path.as_uri())
        return page

    yield show
    for context in contexts:
        context.close()
    assert troubles == []


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run a command beside pumps.csv, and return its rows."""
    monkeypatch.chdir(tmp_path)
    pumps().to_csv("pumps.csv", index=False)

    def run(text):
        status = main(shlex.split(text)[1:])
        out, err = capsys.readouterr()
        assert status == 0, err
        return pd.read_csv(io.StringIO(out))

    return run


@pytest.fixture
def meeting(command, show, tmp_path):
    def open_page(flags=WISH, **settings):
        command(f"prefcore select pumps.csv {flags} --page page.html")
        return show(tmp_path / "page.html", **settings)

    return open_page


def picks(page):
    names = page.locator(".picks tbody th").evaluate_all("all => all.map(th => th.lastChild.data)")
    return sorted(names)


def wish(page):
    return [float(box.input_value()) for box in page.locator("[name^=wish]").all()]


def center(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def saved(page, button, folder):
    with page.expect_download() as download:
        page.click(f"[name={button}]")
    download.value.save_as(folder / f"saved-{download.value.suggested_filename}")
    return folder / f"saved-{download.value.suggested_filename}"


def any_options(F, random):
    """Draw arguments for `select`. Half of the wishes are rows or midpoints, which makes ties."""
    span, rows = np.ptp(F, axis=0) + (len(F) == 1), F[random.integers(len(F), size=2)]
    wishes = [rows[0], rows.mean(axis=0), *(rows + span * random.normal(0, 0.2, rows.shape))]
    units = [
        {"radius": 1.0, "scale": (span * random.choice([0.05, 0.25, 2])).tolist()},
        {"radius": float(random.choice([0, 0.1, 0.5])), "normalize": True},
        {"radius": 8**0.5, "scale": (span / 12).tolist()},  # rows of a lattice lie on this edge
        {"radius": float(span.max() * random.choice([0.01, 0.25]))},
    ]
    return units[random.integers(4)] | {
        "ref_point": wishes[random.integers(4)].tolist(),
        "k": int(random.choice([1, 2, 5, 12, 100])),
        "region": str(random.choice(["closest", "closest", "achievement", "dominance"])),
        "keep_center": bool(random.integers(2)),
        "seed": int(random.integers(3)),
    }


def made_up_front(name):
    grid = np.indices((13, 13, 13)).reshape(3, -1).T
    lattice = grid[grid.sum(axis=1) == 12].astype(float)
    line = np.arange(200.0)
    return {
        "lattice": lattice,
        "tenths": lattice * [0.1, 0.3, 7e5] + [0, 1e3, 0],
        "line": np.c_[line, -line],
        "specks": np.c_[1 + line * 2.0**-50, 1 - line * 2.0**-50],
    }[name]


@pytest.mark.parametrize("name", [*FRONTS, "lattice", "tenths", "line", "specks"])
def test_the_script_picks_what_python_picks(browser, root, name):
    if name in FRONTS and not SAMPLES.exists():
        pytest.skip("other people's files are not in the repository")
    F = read_solutions(SAMPLES / name).F if name in FRONTS else made_up_front(name)
    F, random, page = F[pc.non_dominated(F)], np.random.default_rng(0), browser.new_page()
    page.add_script_tag(path=root / "prefcore/plots/explorer/selection.js")
    cases = [any_options(F, random) for _ in range(80)]
    found = page.evaluate(
        """([F, cases, states]) => {
            const draws = states.map((state) => uniforms(state, 100 + ITERATIONS));
            return cases.map((c) => select(
                F, c.ref_point, c.k, c.radius, draws[c.seed], { ...c, keepCenter: c.keep_center }
            ).rows);
        }""",
        [F.tolist(), cases, [str(stream(seed)[0]) for seed in range(3)]],
    )
    page.close()
    for case, rows in zip(cases, found, strict=True):
        assert rows == pc.select(F, **case).tolist(), case


@pytest.mark.parametrize(
    "flags",
    [
        WISH,
        f"{WISH} --normalize --radius 0.3 --region achievement --seed 4 --where 'wall < 1.9'",
        f"{WISH} --scale cost=900,mass=9,flow=50,noise=20 --region dominance --keep-center -k 12",
        "--objectives 2,4 --maximize 4 --keep-ties",
        "--objectives cost,mass,flow --ref flow=70,cost=1200 --maximize flow --radius 90",
    ],
)
def test_the_shown_command_gives_the_shown_picks_after_every_change(command, meeting, flags):
    page = meeting(flags)
    assert picks(page) == sorted(command(f"prefcore select pumps.csv {flags} --page b.html").design)
    page.check("[name=more]")
    changes = {"wish1": "66", "limit0": "1400.125", "k": "7", "tolerance0": "55", "wish0": ""}
    seen = set()
    for name, value in changes.items():
        page.fill(f"[name={name}]", value)
        assert picks(page) == sorted(command(page.text_content(".command")).design), name
        seen.add(tuple(picks(page)))
    assert len(seen) > 2


def test_the_shown_python_gives_the_shown_picks_with_their_ties(show):
    table = pd.concat([pumps(), pumps().assign(design=lambda t: t.design + "b")]).set_index(
        "design"
    )
    page = show(
        choice_html(
            table, {"flow": 80, "cost": 1300, "noise": None}, maximize="flow", keep_ties=True
        )
    )
    page.check("[name=more]")
    page.fill("[name=limit1]", "82")
    names = {"table": table, "pc": pc}
    exec(page.text_content(".command"), names)
    assert picks(page) == sorted(names["picks"].index) and len(picks(page)) == 10


def test_what_to_give_up_is_what_python_says_and_one_click_meets_the_wish(meeting):
    table, page = pumps().drop(columns=["design", "wall"]), meeting()
    [wanted] = pc.explain_selection(table, wish(page), maximize="flow").concessions
    offers = dict(re.findall(r"and (\w+) can be ([\d,.]+)\.", page.text_content(".verdict")))
    possible = pd.Series(wanted, table.columns).dropna()
    assert list(offers) == list(possible.index) and len(offers)
    np.testing.assert_allclose(
        [float(x.replace(",", "")) for x in offers.values()], possible, rtol=0.01
    )
    page.locator(".verdict button").first.click()
    assert re.fullmatch(r"\d+ designs? meets? your wish.", page.text_content("[role=status]"))
    assert page.locator(".picks tbody tr:not(:has(.bad))").count() >= 1


def test_a_wish_far_out_of_reach_and_limits_that_leave_nothing(meeting):
    page = meeting("--ref cost=900,mass=5,flow=120,noise=50 --maximize flow")
    assert "No single change is enough" in page.text_content(".verdict")
    first = (
        pumps()
        .set_index("design")
        .loc[page.locator(".picks tbody th").first.evaluate("th => th.lastChild.data")]
    )
    assert (
        f"{first.cost - 900:,.0f} too high" in page.locator(".picks tbody tr").first.text_content()
    )
    page.click(".verdict button")
    assert "your wish." in page.text_content("[role=status]")
    page.check("[name=more]")
    page.fill("[name=limit0]", "1")
    assert picks(page) == [] and "Loosen" in page.text_content("[role=status]")


def test_without_a_wish_it_starts_at_a_balanced_one_that_is_met(show):
    page = show(choice_html([[0, 10], [1, 6], [4, 4], [6, 1], [10, 0]], k=1))
    assert (wish(page), picks(page)) == ([4, 4], ["row 2"])


def test_the_shortlist_survives_and_leaves_as_csv_a_copy_and_one_sheet(meeting, show, tmp_path):
    page = meeting(f"{WISH} -k 30")
    for row in (0, 5):
        page.locator(".picks button").nth(row).click()
    pinned = page.locator(".shortlist thead th").evaluate_all(
        "all => all.map(th => th.firstChild.data)"
    )
    page.fill("[name=wish0]", "2000")
    page.fill("[name=wish1]", "35")
    assert len(pinned) == 2 and not set(pinned) & set(picks(page))
    rows = pd.read_csv(saved(page, "csv", tmp_path))
    pd.testing.assert_frame_equal(
        rows, pumps().set_index("design").loc[pinned].reset_index(), check_dtype=False
    )

    copy = show(saved(show(saved(page, "copy", tmp_path)), "copy", tmp_path))
    for part in (".shortlist", ".picks", ".command"):
        assert copy.text_content(part) == page.text_content(part)
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", copy.pdf(format=paper))) == 1
    assert copy.is_visible("[name=print]")


def test_text_stays_text(command, show, tmp_path):
    table = pd.DataFrame({"name": HOSTILE, HOSTILE[1]: range(4), "=b,$c": range(4, 0, -1)})
    table.to_csv("<b> it's.csv", index=False, sep=";")
    command("""prefcore select "<b> it's.csv" --objectives 2,3 --page page.html""")
    page = show(tmp_path / "page.html")
    assert picks(page) == sorted(HOSTILE) and page.locator("img, b").count() == 0
    assert sorted(command(page.text_content(".command")).name) == sorted(HOSTILE)
    for row in range(4):
        page.locator(".picks button").nth(row).click()
    assert picks(show(saved(page, "copy", tmp_path))) == sorted(HOSTILE)
    header, *rows = csv.reader(saved(page, "csv", tmp_path).read_text("utf-8-sig").splitlines())
    assert header[2] == "'=b,$c" and [row[0] for row in rows] == [f"'{HOSTILE[0]}", *HOSTILE[1:]]


@pytest.mark.parametrize(
    ("flags", "moved"), [(WISH, [0]), ("--objectives 2,4 --maximize 4", [0, 1])]
)
def test_mouse_and_keys_move_the_wish(meeting, flags, moved):
    page = meeting(flags)
    before, handle = (wish(page), picks(page)), page.locator(".handle").first
    target = center(handle) + np.array([-90, 40])
    page.mouse.move(*center(handle))
    page.mouse.down()
    page.mouse.move(*target, steps=3)
    assert center(handle)[0] == pytest.approx(target[0], abs=4) and picks(page) != before[1]
    page.mouse.up()
    assert np.flatnonzero(np.not_equal(wish(page), before[0])).tolist() == moved
    left = center(handle)[0]
    page.keyboard.press("Shift+ArrowRight")
    assert center(handle)[0] > left + 30
    page.locator(".picks button").first.focus()
    for count in (1, 0):  # the button keeps the focus, though the table is drawn anew
        page.keyboard.press("Enter")
        assert page.locator(".shortlist thead th").count() == count


def test_a_finger_drags_on_a_dark_phone_with_ten_objectives(show):
    F = np.random.default_rng(0).random((300, 10)) * 10.0 ** np.arange(-4, 6)
    page = show(choice_html(F, k=10), phone=True, color_scheme="dark")
    page.check("[name=more]")
    start, before = center(page.locator(".handle").nth(3)), wish(page)
    screen = page.context.new_cdp_session(page)
    for step, (x, y) in enumerate(np.linspace(start, start + np.array([80, 0]), 6)):
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert wish(page)[3] < before[3]  # to the right is better
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    ground = page.evaluate("getComputedStyle(document.documentElement).backgroundColor")
    assert max(ast.literal_eval(ground.removeprefix("rgb"))) < 50
    colors = page.locator(".swatch").evaluate_all(
        "all => all.map(s => getComputedStyle(s).background)"
    )
    assert len(set(colors)) == 10
