"""The indicators that a study can score one set by, and the way to add one."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from prefcore import indicators
from prefcore._inputs.checks import as_flag
from prefcore.study import _checks as check
from prefcore.study.identity import DEFAULT_INDICATOR, digest
from prefcore.study.lookup import described, imported, module_of
from prefcore.study.users_code.questions import ask
from prefcore.study.users_code.versions import code_version

Function = TypeVar("Function", bound=Callable[..., float])

# Each function, and what it gets after the set. `Instance.given` explains the names.
_BUILT_IN: dict[str, tuple[Callable[..., float], tuple[str, ...]]] = {
    DEFAULT_INDICATOR: (indicators.igd_plus, ("targets",)),
    "masf": (indicators.masf, ("ref_point",)),
    "med": (indicators.med, ("extremes", "ref_point")),
    "igd_c": (indicators.igd, ("targets",)),
    "igd_a": (indicators.igd, ("roi_a",)),
    "igd_p": (indicators.igd, ("roi_p",)),
    "hv_z": (indicators.hv_z, ("corner", "ref_point")),
    "pr": (indicators.pr, ("ref_point",)),
    "pmod": (indicators.pmod, ("ref_point", "radius")),
}
_OFFERED = ("ref_point", "radius", "targets", "front")


@dataclass(frozen=True)
class StudyIndicator:
    """An indicator of one set, under the name of its column."""

    name: str
    label: str
    larger_is_better: bool
    function: Callable[..., float]
    needs: tuple[str, ...]

    @property
    def worst(self) -> float:
        """The score of an empty set, or of one for which the indicator is undefined."""
        if not self.larger_is_better:
            return np.inf
        return 0.0 if self.name in _BUILT_IN else -np.inf

    def score(self, F: np.ndarray, given: Callable[[str], Any]) -> float:
        if not len(F):
            return self.worst
        arguments = {name: given(name) for name in self.needs}
        try:
            if self.name in _BUILT_IN:
                value = float(self.function(F, *arguments.values()))
            else:
                value = float(self.function(F, **arguments))
        except indicators.UndefinedScore:
            return self.worst
        except Exception as error:
            raise ValueError(f"the indicator {self.name} raised {described(error)}") from error
        return self.worst if np.isnan(value) else value


def study_indicator(
    *, larger_is_better: bool, label: str | None = None, version: int | None = None
) -> Callable[[Function], Function]:
    """Describe an indicator of your own, which a plan names as ``"module:function"``.

    The function takes a set's objective vectors and returns a number. It also gets those of these
    that it names: `ref_point`, `radius`, `targets` (the points of the true region of interest) and
    `front` (1,000 points of the whole front). All are minimized, and divided by the units.

    Parameters
    ----------
    larger_is_better : bool
        A function without this decorator is taken to be better when it is smaller.
    label : str, optional
        What tables and figures call it. By default the function's name.
    version : int, optional
        Raise it after a change that is not in the function's module or in those that it imports.

    Returns
    -------
    callable
        The decorator. It leaves the function as it is.

    Examples
    --------
    >>> @study_indicator(larger_is_better=True, label="share that meets the wish")
    ... def meets_wish(F, ref_point):
    ...     return float((F <= ref_point).all(axis=1).mean())
    >>> meets_wish(np.array([[1, 3], [2, 2]]), [2, 2])
    0.5
    """
    with check.blame("larger_is_better"):
        marks = {
            "larger_is_better": as_flag(larger_is_better),
            "label": label,
            "version": version,
        }

    def mark(function: Function) -> Function:
        function.__dict__["study_indicator"] = marks
        return function

    return mark


def find_indicator(name: str) -> StudyIndicator:
    """Return the indicator behind a column of a study's results.

    Parameters
    ----------
    name : str
        A built-in indicator of one set, such as "hv_z", or ``"module:function"``.

    Returns
    -------
    object
        With the attributes `name`, `label` and `larger_is_better`.

    Examples
    --------
    >>> find_indicator("hv_z").larger_is_better, find_indicator("masf").larger_is_better
    (True, False)
    """
    if ":" not in check.text(name):
        return load_indicator(name)
    return ask([name], _outline, name)[0]


def load_indicator(name: str) -> StudyIndicator:
    """Return an indicator with its function, which is imported into this process."""
    if name in _BUILT_IN:
        known, (function, needs) = indicators.INDICATORS[name], _BUILT_IN[name]
        return StudyIndicator(name, known.label, known.larger_is_better, function, needs)
    if name in indicators.INDICATORS:
        raise ValueError(
            f"{name} compares several sets, and a study scores each alone. Get the sets with "
            "replay, and give them to prefcore.indicators.score_sets."
        )
    function = imported(name, _BUILT_IN)
    if not callable(function) or not (parameters := inspect.signature(function).parameters):
        raise ValueError(f"{name!r} is not a function that takes a set of objective vectors.")
    others = list(parameters.values())[1:]
    for each in others:
        is_optional = each.default is not each.empty or each.kind is each.VAR_KEYWORD
        if each.name not in _OFFERED and not is_optional:
            raise ValueError(f"{name} asks for {each.name}, but can have {', '.join(_OFFERED)}.")
    marks = getattr(function, "study_indicator", {})
    return StudyIndicator(
        name,
        marks.get("label") or name.partition(":")[2],
        marks.get("larger_is_better", False),
        function,
        tuple(each.name for each in others if each.name in _OFFERED),
    )


def indicator_key(name: str) -> str:
    """Return the name under which values are stored. A user's changes with the function's code."""
    if ":" not in check.text(name):
        return find_indicator(name).name
    return ask([name], _outline, name)[1]


def _outline(name: str) -> tuple[StudyIndicator, str]:
    """Return a user's indicator in a form that is unpickled without its module, and its key."""
    indicator = load_indicator(name)
    marks = getattr(indicator.function, "study_indicator", {})
    (code,), nearby = code_version([module_of(name)])
    key = f"{name}@{digest(code, check.plain(marks.get('version'))):x}"
    if nearby is not None:
        key += f"+{nearby:x}"
    return replace(indicator, function=partial(_call, name)), key


def _call(name: str, /, *arguments: Any, **keywords: Any) -> float:
    return load_indicator(name).function(*arguments, **keywords)


def earlier_key(key: str) -> str:
    """Return the key of the releases that did not hash the code near an indicator."""
    return key.partition("+")[0]


def name_in(key: str) -> str:
    return key.partition("@")[0]
