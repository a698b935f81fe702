"""Find where a submission's answers lean on a library that already has the method.

This reads the code and runs none of it. It follows each answer through the helpers, aliases and
imports that it uses, so a cell that only compares an answer with a library is not reported.
"""

import ast
import builtins
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from IPython.core.inputtransformer2 import TransformerManager

LIBRARIES = {"prefcore", "moocore", "pymoo", "answer_key"}
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
SCOPES = (*FUNCTIONS, *COMPREHENSIONS, ast.ClassDef)
# These magics run the code after them, which IPython's translation would hide in a string.
TIMING = re.compile(r"^([ \t]*)(?:%%(?:time|capture)\b.*|%time\b[ \t]*)", re.MULTILINE)


def statements(cells: Iterable[str]) -> Iterator[ast.stmt]:
    """Yield the top-level statements of the cells that can run."""
    for source in cells:
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(TransformerManager().transform_cell(TIMING.sub(r"\1", source)))
        except (SyntaxError, ValueError, RecursionError):
            continue
        yield from tree.body


def imported(node: ast.AST) -> Iterator[tuple[str, str]]:
    """Yield each name that an import binds, and the full name of what it stands for."""
    if isinstance(node, ast.Import):
        for alias in node.names:
            package = alias.name.partition(".")[0]
            yield (alias.asname, alias.name) if alias.asname else (package, package)
    elif isinstance(node, ast.ImportFrom):
        for alias in node.names:
            yield alias.asname or alias.name, f"{node.module}.{alias.name}"


def dotted(node: ast.AST) -> str:
    """Return `a.b.c` for a chain of attributes on a name, and otherwise nothing."""
    if isinstance(node, ast.Attribute):
        base = dotted(node.value)
        return base and f"{base}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def bindings(node: ast.AST) -> Iterator[tuple[str, str]]:
    """Yield the names that a node binds in its scope, each with what it imports, if anything."""
    yield from imported(node)
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id, ""
    elif isinstance(node, ast.arg):
        yield node.arg, ""
    elif not isinstance(node, SCOPES):
        for child in ast.iter_child_nodes(node):
            yield from bindings(child)
    elif hasattr(node, "name"):
        yield node.name, ""


def references(node: ast.AST, local: Mapping[str, str]) -> Iterator[tuple[str, bool]]:
    """Yield the dotted names that a node takes from outside, and whether each is a module's."""
    if name := dotted(node):
        head = name.partition(".")[0]
        if head not in local:
            yield name, False
        elif local[head]:
            yield local[head] + name.removeprefix(head), True
        return
    if isinstance(node, ast.Call) and dotted(node.func).endswith(("import_module", "__import__")):
        for argument in node.args[:1]:
            if isinstance(argument, ast.Constant):
                yield str(argument.value), True
    inner = dict(local)
    if isinstance(node, SCOPES):
        inner.update(pair for child in ast.iter_child_nodes(node) for pair in bindings(child))
    for child in ast.iter_child_nodes(node):
        # Default values belong to the scope around a function.
        yield from references(child, local if isinstance(child, ast.arguments) else inner)


def changed(statement: ast.stmt) -> Iterator[str]:
    """Yield the name in `name[key] = ...` or `name.key = ...`."""
    for target in getattr(statement, "targets", ()):
        while isinstance(target, ast.Subscript | ast.Attribute):
            target = target.value
            if isinstance(target, ast.Name):
                yield target.id


def library_calls(
    cells: Iterable[str],
    answers: Mapping[str, set[str]],
    handout: Iterable[str] = (),
    exempt: Iterable[str] = (),
) -> dict[str, list[str]]:
    """Return the library names that each question's answer uses, for the questions that use any.

    `answers` gives the names that each question is graded on. Nothing is reported for a statement
    of the `handout`, or for what an `exempt` name is computed from.
    """
    given = set(map(ast.dump, statements(handout)))
    modules, sources, own = defaultdict(set), defaultdict(list), set(dir(builtins))
    for statement in statements(cells):
        for name, module in [*bindings(statement), *((name, "") for name in changed(statement))]:
            if module:
                modules[name].add(module)
                continue
            own.add(name)
            if ast.dump(statement) not in given:
                sources[name].append(statement)

    found: dict[str, list[str]] = {}
    settled = set(exempt)
    for question, names in answers.items():
        used, seen = set(), set()
        waiting = [(name, False) for name in names]
        while waiting:
            name, is_module = waiting.pop()
            head = name.partition(".")[0]
            if is_module:
                used.add(name)
                continue
            if head in settled:
                continue
            used.update(module + name.removeprefix(head) for module in modules[head])
            if head not in own and not modules[head]:
                # Only a star import can have supplied it.
                used.update(module.removesuffix("*") + name for module in modules["*"])
            if head not in seen:
                seen.add(head)
                waiting += [each for source in sources[head] for each in references(source, {})]
        if calls := sorted(name for name in used if name.partition(".")[0] in LIBRARIES):
            found[question] = calls
        # A later answer that builds on this one is not blamed for it.
        settled |= names
    return found
