"""Warnings that point at the user's line, however deep inside prefcore they arise."""

import inspect
import warnings


class ScaleWarning(UserWarning):
    """The units look wrong: very unequal ranges, an extreme row, or a far reference value."""


class OutcomeWarning(RuntimeWarning):
    """An evaluation failed, or none was feasible. A study takes both as outcomes, with a score."""


class PenaltyWarning(ScaleWarning, OutcomeWarning):
    """A huge value, which probably stands for a failure, has set a search's units."""


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    """Warn on behalf of the first caller outside prefcore."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("prefcore.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
