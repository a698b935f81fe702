"""How a plan names a user's problem, and how that name becomes arguments of `optimize`."""

import ast
import inspect
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from prefcore.problems import PROBLEM_NAMES
from prefcore.study import _checks as check
from prefcore.study.lookup import described, imported, module_of
from prefcore.study.problems.fronts import POOLED

Marked = TypeVar("Marked")
_FOR_OPTIMIZE = {
    "bounds": None,
    "constraints": None,
    "vectorized": False,
    "maximize": False,
    "integer": None,
}
_KEYS = (
    "problem",
    "label",
    "arguments",
    *_FOR_OPTIMIZE,
    "scale",
    "front",
    "pool_evals",
    "version",
)


def study_problem(
    *,
    bounds: Any = None,
    constraints: Callable[..., Any] | bool | None = None,
    vectorized: bool | None = None,
    maximize: Any = None,
    integer: Any = None,
    scale: Any = None,
    front: Any = None,
    version: int | None = None,
) -> Callable[[Marked], Marked]:
    """Describe a function or a pymoo problem, which a plan then names as ``"module:name"``.

    Workers import it by name, so it has to live in a module and not in a notebook. A table in
    the plan's `problems` can give the same keys, and overrides these.

    Parameters
    ----------
    bounds, constraints, vectorized, maximize, integer
        As in `prefcore.optimize`. A function needs `bounds`.
    scale : array_like of shape (n_obj,), optional
        The unit of each objective, for the search, the selection and the score.
    front : array_like, path or "pooled", optional
        Points on the Pareto front, with the problem's own signs. A path is relative to the
        module. Without them, a pymoo problem's own front is used, or one is pooled from long runs.
    version : int, optional
        Raise it after a change that prefcore cannot see, such as one in an outside program.

    Returns
    -------
    callable
        The decorator. It leaves the function as it is.

    Examples
    --------
    >>> @study_problem(bounds=[(-5, 5)], scale=[4, 4])
    ... def schaffer(x):
    ...     return x[0] ** 2, (x[0] - 2) ** 2
    >>> schaffer([1.0])
    (1.0, 1.0)
    """
    keys = check.table(locals())

    def mark(problem: Marked) -> Marked:
        problem.study_problem = keys  # type: ignore[attr-defined]
        return problem

    return mark


def named(entry: Any) -> dict[str, Any]:
    """Bring an entry of `problems` into one form: a table, with its arguments in its name."""
    entry = check.table({"problem": entry} if isinstance(entry, str) else entry, _KEYS)
    if "problem" not in entry:
        raise ValueError("an entry lacks the key 'problem', such as problem = \"my_module:name\".")
    entry.setdefault("label", given := check.text(entry["problem"]))
    target, arguments = _split(given)
    if given not in PROBLEM_NAMES and (":" not in target or target.startswith("__main__:")):
        raise ValueError(
            f"expected one of {', '.join(PROBLEM_NAMES)} (letter case matters), 'pymoo:name', or "
            f"'module:name' with a module that workers can import, got {given!r}."
        )
    with check.blame("arguments"):
        more = check.table(entry.pop("arguments", {}))
    listing = ", ".join(f"{key}={value!r}" for key, value in sorted((arguments | more).items()))
    entry["problem"] = f"{target}({listing})" if listing else target
    if more and entry["label"] == given:
        entry["label"] = entry["problem"]
    if check.text(entry["label"]) in PROBLEM_NAMES and entry["label"] != target:
        raise ValueError(f"label: {entry['label']} is a built-in problem. Choose another label.")
    return entry


def code_names(entry: dict[str, Any]) -> list[str]:
    """Return the names of the code that an entry needs."""
    constraints = entry.get("constraints")
    return [entry["problem"], *([constraints] if isinstance(constraints, str) else [])]


def load(
    entry: dict[str, Any], n_obj: int
) -> tuple[dict[str, Any], dict[str, Any], list[ModuleType]]:
    """Return the arguments of `optimize`, all the keys that describe it, and its modules.

    The problem gets `n_obj` objectives only if it leaves their number free.
    """
    target, arguments = _split(entry["problem"])
    if target.startswith("pymoo:"):
        problem, keys = _from_pymoo(target.removeprefix("pymoo:"), arguments, n_obj), entry
        modules = [sys.modules[type(problem).__module__]]
    else:
        thing, modules = imported(target, ()), [module_of(target)]
        problem, keys = _from_module(thing, arguments, n_obj), _marks(thing, modules[0]) | entry
    if isinstance(name := keys.get("constraints"), str):
        modules.append(module_of(name))
        keys = keys | {"constraints": imported(name, ["true"])}
    described = {key: keys.get(key, default) for key, default in _FOR_OPTIMIZE.items()}
    return {"problem": problem, **described}, keys, modules


def _from_pymoo(name: str, arguments: dict[str, Any], n_obj: int) -> Any:
    from pymoo.problems import get_problem

    # pymoo does not say which problems take n_obj, and raises bare exceptions.
    errors = []
    for given in ({"n_obj": n_obj} | arguments, arguments):
        try:
            return get_problem(name, **given)
        except Exception as error:
            errors.append(error)
    cause = errors[1] if "n_obj" in str(errors[0]) else errors[0]
    raise ValueError(
        f"pymoo cannot make it ({described(cause)}). Check the name in pymoo's list "
        "of problems, and give arguments as in 'pymoo:wfg4(n_var=10)'."
    )


def _from_module(thing: Any, arguments: dict[str, Any], n_obj: int) -> Any:
    """Make a problem of a class, a function that makes one, or a function with more arguments."""
    if not callable(thing) or (hasattr(thing, "xl") and not isinstance(thing, type)):
        if arguments:
            raise ValueError("it is made already, and takes no arguments. Name its class.")
        return thing
    signature = inspect.signature(getattr(thing, "py_func", thing))
    if "n_obj" in signature.parameters:
        arguments = {"n_obj": n_obj} | arguments
    first = next(iter(signature.parameters.values()), None)
    takes_x = first and first.default is first.empty and first.kind is not first.VAR_KEYWORD
    if isinstance(thing, type) or not first or not takes_x or first.name in arguments:
        return thing(**arguments)
    return partial(thing, **arguments) if arguments else thing


def _marks(thing: Any, module: ModuleType) -> dict[str, Any]:
    keys = dict(getattr(thing, "study_problem", {}))
    if isinstance(front := keys.get("front"), str | Path) and front != POOLED:
        keys["front"] = Path(module.__file__ or "").parent / front
    return keys


def _split(name: str) -> tuple[str, dict[str, Any]]:
    """Take ``"pymoo:wfg4(n_var=10)"`` apart."""
    target, bracket, rest = name.partition("(")
    if not bracket:
        return target, {}
    try:
        call: Any = ast.parse(f"f({rest}", mode="eval").body
        if not call.args and all(word.arg for word in call.keywords):
            return target.strip(), {
                word.arg: ast.literal_eval(word.value) for word in call.keywords
            }
    except (SyntaxError, ValueError, AttributeError):
        pass
    raise ValueError(f"expected plain values by name, as in 'pymoo:zdt1(n_var=10)', got {name!r}.")
