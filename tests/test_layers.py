"""The rules of the layout, as `book/contributing.md` states them."""

import ast
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

import prefcore
from prefcore._kernels.code_files import imported_modules
from prefcore.algorithms import ALGORITHM_NAMES, get_algorithm

PACKAGE = Path(prefcore.__file__).parent
TREES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in PACKAGE.rglob("*.py")
    if not {"_retired", "results"} & set(path.relative_to(PACKAGE).parts)
}
EDGES = "plots tables pages report pymoo optuna cli notebook __main__"
# Each layer imports only from itself and the earlier ones. Whatever is not named is in the first.
LAYERS = {
    "prefcore": [
        "",
        "problems files",
        "algorithms",
        "_search _experiments __init__",
        "study",
        "paper",
        "beyond",
        EDGES,
    ],
    "prefcore.study": [
        *(
            "identity _checks lookup",
            "problems",
            "indicators solution_sets outside_runs",
            "planning",
        ),
        *("storage", "running", "statistics", "verdicts __init__"),
    ],
}
# `Result.plot` imports it only when it is called.
DRAWN_ON_REQUEST = {("prefcore._search.result", "prefcore.plots.solutions")}


def imports(module):
    """Yield the modules of prefcore that a module takes names from."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                within = f"{node.module}.{alias.name}"
                forms = [within, f"{within}.__init__", node.module, f"{node.module}.__init__"]
                yield from [form for form in forms if form in TREES][:1]


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    places = {name: i for i, names in enumerate(LAYERS[package]) for name in names.split()}
    layer = {
        module: places.get(module.removeprefix(f"{package}.").partition(".")[0], 0)
        for module in TREES
        if module.startswith(f"{package}.")
    }
    upward = [(a, b) for a in layer for b in imports(a) if layer.get(b, 0) > layer[a]]
    assert set(upward) <= DRAWN_ON_REQUEST


def test_no_import_goes_in_a_circle():
    TopologicalSorter({module: set(imports(module)) for module in TREES}).prepare()
    assert list(imports("prefcore.study.identity")) == []


def test_no_file_reads_the_private_members_of_an_archive_or_a_plan():
    reads = [
        (module, ast.unparse(node))
        for module, tree in TREES.items()
        if module != "prefcore.study.planning.plan"
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr.startswith("_")
        if ast.unparse(node.value).lower().endswith(("archive", "plan"))
    ]
    assert reads == []


SEARCH = {module: tree for module, tree in TREES.items() if module.startswith("prefcore._search.")}


def test_the_search_does_not_know_which_algorithm_it_runs():
    shared = ("__init__", "algorithm", "catalog", "evaluations", "state")
    taken = {name for module in SEARCH for name in imports(module) if ".algorithms." in name}
    assert taken <= {f"prefcore.algorithms.{name}" for name in shared}
    names = {*ALGORITHM_NAMES, *(get_algorithm(name).slug for name in ALGORITHM_NAMES)}
    comparisons = [
        (module, ast.unparse(node))
        for module, tree in SEARCH.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare)
        if any(isinstance(part, ast.Constant) and part.value in names for part in ast.walk(node))
    ]
    assert comparisons == []


def test_only_a_search_itself_sets_its_attributes():
    assignments = [
        (module, ast.unparse(node))
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if "search" in [part.lstrip("_") for part in ast.unparse(node.value).split(".")]
    ]
    assert assignments == []


def test_only_old_pickles_need_retired_code():
    importers = {
        module
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module == "prefcore._retired.pickles"
    }
    assert importers == {"prefcore._storage"}


def test_a_kernels_cache_follows_every_file_that_it_imports():
    """The cache finds them through functions and classes, so a file of constants would escape."""
    with_kernels = [name for name in TREES if "prefcore._kernels.compile" in imports(name)]
    assert len(with_kernels) > 20
    for module in with_kernels:
        followed = imported_modules(import_module(module.removesuffix(".__init__")).__name__)
        assert {name for name in imports(module) if "__init__" not in name} <= followed, module
