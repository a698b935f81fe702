"""Hold a student's answer against the rule that their id gives them.

The modules beside this one state each rule in plain loops. The worked solutions use NumPy, so
each checks the other.
"""

import contextlib
import copy
import hashlib
import json
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Variant = Mapping[str, str]
Point = Sequence[float]
Points = Sequence[Point]
Cases = Callable[[Variant, np.random.Generator], Iterator[tuple[Any, ...]]]

# For one hidden test. A right answer needs less than a second.
TIME_LIMIT = 20.0


def draw(student_id: object, choices: Mapping[str, Sequence[str]]) -> Variant:
    """Repeat the notebook's draw, since a student can overwrite its result."""
    # scripts/grade.py names the id that the marks will be filed under.
    if filed_under := os.environ.get("PREFCORE_STUDENT_ID"):
        student_id = json.loads(filed_under)
    student = str(student_id).strip().lower()
    variant = {}
    for choice, rules in choices.items():
        digest = hashlib.sha256(f"{student} {choice}".encode()).digest()
        variant[choice] = rules[int.from_bytes(digest) % len(rules)]
    return variant


def dominates(a: Point, b: Point) -> bool:
    differences = [x - y for x, y in zip(a, b, strict=True)]
    return bool(max(differences) <= 0 and min(differences) < 0)


@contextlib.contextmanager
def time_limit() -> Iterator[None]:
    """Fail a test whose case sends the answer into an endless loop, so that the others run."""
    if not hasattr(signal, "SIGALRM") or threading.current_thread() != threading.main_thread():
        yield
        return

    def give_up(*_: object) -> None:
        raise TimeoutError(f"No result after {TIME_LIMIT:g} s.")

    before = signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, TIME_LIMIT)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def as_given(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Question:
    """A function to write. Its cases hold all that it needs, so no other answer takes part."""

    choices: Mapping[str, Sequence[str]]
    expected: Callable[..., Any]
    ordinary: Cases
    special: Cases
    # Puts a result into the form that is compared.
    read: Callable[[Any], Any] = as_given

    def check_ordinary(self, answer: Callable[..., Any], student_id: object) -> None:
        self._check(answer, student_id, self.ordinary, may_change_input=True)

    def check_special(self, answer: Callable[..., Any], student_id: object) -> None:
        # All rules agree on many special cases, which alone would reward the wrong one.
        self.check_ordinary(answer, student_id)
        self._check(answer, student_id, self.special, may_change_input=False)

    @time_limit()
    def _check(
        self, answer: Callable[..., Any], student_id: object, cases: Cases, may_change_input: bool
    ) -> None:
        variant = draw(student_id, self.choices)
        for arguments in cases(variant, np.random.default_rng(2023)):
            given = copy.deepcopy(arguments)
            result = answer(*given)
            assert result is not None, "Nothing was returned."
            got = np.asarray(self.read(result), dtype=float)
            want = np.asarray(self.read(self.expected(variant, *copy.deepcopy(arguments))), float)
            # An angle near zero, computed from its cosine, is good to 1e-8 at best.
            right = got.shape == want.shape and np.allclose(got, want, rtol=1e-6, atol=1e-7)
            assert right, f"{variant}: expected {want}, got {got}, for {arguments}"
            for before, after in zip(arguments, given, strict=True):
                assert may_change_input or callable(before) or np.array_equal(before, after), (
                    "An argument was changed."
                )
