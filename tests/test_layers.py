import ast
from pathlib import Path

import prefcore

PACKAGE = Path(prefcore.__file__).parent
EDGES = ["plots", "tables", "pages", "report", "pymoo", "cli", "notebook", "__main__"]
# Anything not named here is the core, layer 0.
LAYER = {
    "problems": 1,
    "algorithms": 2,
    "_search": 2,
    "__init__": 2,
    "study": 3,
    "paper": 4,
    "beyond": 5,
}
LAYER["files"] = 1  # a plan may name the file of a front
LAYER |= dict.fromkeys(EDGES, 6)
RETIRED = PACKAGE / "_retired"


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    upward = [
        (str(path), name)
        for path in PACKAGE.rglob("*.py")
        if RETIRED not in path.parents
        for name in imported_names(path)
        if name.startswith("prefcore.")
        and LAYER.get(name.split(".")[1], 0)
        > LAYER.get(path.relative_to(PACKAGE).parts[0].removesuffix(".py"), 0)
    ]
    assert upward == []
