"""The rules of ``allowed=``. A text is parsed into coefficients, and never run as code."""

import ast
import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from prefcore._inputs.names import Names

Rule = str | Callable[[Any], Any]
TOLERANCE = 1e-11  # by this share of its range, rounding may miss a rule
A_FUNCTION = "a function"
_SPELLINGS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "×": "*", "·": "*"})
_FLIPS = {ast.LtE: 1, ast.Lt: 1, ast.Eq: 1, ast.GtE: -1, ast.Gt: -1}


class Rules(NamedTuple):
    """Row i says that ``A[i] @ x`` is at most ``b[i]``, or else equal to it or below it."""

    A: np.ndarray
    b: np.ndarray
    is_equal: np.ndarray
    is_strict: np.ndarray
    functions: Sequence[Callable[[np.ndarray], bool]]

    def reordered(self, order: np.ndarray) -> Self:
        """Return the same rules for designs whose variables are in this order."""
        back = order.argsort()
        functions = [partial(_on_columns, back, judge) for judge in self.functions]
        return self._replace(A=self.A[:, order], functions=functions)

    def ranges(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Return how much each row can vary, with an allowance for rounding far from zero."""
        offsets = np.abs(self.A) @ np.abs(lower) + np.abs(self.b)
        return np.abs(self.A) @ (upper - lower) + 1e-3 * offsets + 1e-100

    def hold_for(self, X: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Say which designs within the bounds keep all the rules."""
        excess = (X @ self.A.T - self.b) / self.ranges(lower, upper)
        excess = np.where(self.is_equal, np.abs(excess), excess)
        holds = (excess <= np.where(self.is_strict, -TOLERANCE, TOLERANCE)).all(axis=1)
        for function in self.functions:
            holds[holds] = [function(x) for x in X[holds]]
        return holds


def _on_columns(columns: np.ndarray, judge: Callable[[np.ndarray], bool], x: np.ndarray) -> bool:
    return judge(x[columns])


def as_rule_list(allowed: Any) -> list[Rule]:
    """Return the rules as a list, whether none, one or several were given."""
    is_several = isinstance(allowed, list | tuple)
    rules = list(allowed) if is_several else [] if allowed is None else [allowed]
    if not all(isinstance(rule, str) or callable(rule) for rule in rules):
        raise TypeError(
            'allowed must be a text such as "a + b <= 1", a function that returns True or False, '
            f"or a list of those, but is {allowed!r}."
        )
    return rules


def described(allowed: Sequence[Rule]) -> list[str]:
    """Return what a file or a message can say of the rules."""
    return [rule if isinstance(rule, str) else A_FUNCTION for rule in allowed]


def as_rules(
    allowed: Sequence[Rule], variables: Sequence[str] | None, n_var: int, whole: Sequence[int]
) -> Rules:
    """Read the rules. Variables without names are x1, x2, ..., and functions then get an array."""
    names = Names(None, variables).columns(0, n_var)[1]
    rows = [row for rule in allowed if isinstance(rule, str) for row in _parsed(rule, names)]
    table = np.reshape(rows, (-1, n_var + 3))
    functions = [_judging(rule, variables, whole) for rule in allowed if callable(rule)]
    return Rules(table[:, :-3], -table[:, -3], table[:, -2] > 0, table[:, -1] > 0, functions)


def _parsed(text: str, names: list[str]) -> list[list[float]]:
    """Return for each comparison its coefficients, its constant, and the two marks of `Rules`."""
    # A column's name may hold spaces and signs, so each gives way to a plain word first.
    words = {name: f"variable_{j}" for j, name in enumerate(names)}
    any_name = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    mention = rf"""(["'`])({any_name})\1|(?<![\w.])(?![\d.]+(?:[^\w.]|$))({any_name})(?!\w)"""
    plain = re.sub(mention, lambda match: words[match[2] or match[3]], text)
    plain = re.sub(r"(?<![<>=!])=(?!=)", "==", " ".join(plain.translate(_SPELLINGS).split()))
    units = dict(zip(words.values(), np.eye(len(names), len(names) + 1), strict=True))
    try:
        tree = None if "#" in plain else ast.parse(plain, mode="eval").body
        if not isinstance(tree, ast.Compare):
            raise SyntaxError
        sides = [_linear(side, units) for side in (tree.left, *tree.comparators)]
        rows = []
        for sign, (left, right) in zip(map(type, tree.ops), pairwise(sides), strict=True):
            if sign not in _FLIPS or not np.isfinite(left - right).all():
                raise SyntaxError
            rows.append([*_FLIPS[sign] * (left - right), sign is ast.Eq, sign in (ast.Lt, ast.Gt)])
    except KeyError as error:
        raise ValueError(
            f"The rule {text!r} names {error}, but the variables are {names}. A limit on a result "
            "is a constraint: it can be learned, but not known beforehand."
        ) from None
    except (SyntaxError, ValueError, RecursionError, OverflowError, MemoryError):
        raise ValueError(
            f'The rule {text!r} is not a linear comparison, such as "a + 2*b <= 10". It may use '
            f"{names}, numbers with a decimal point, + - * / and one of <= >= == < >. Give each "
            "rule its own text. In Python, any other rule can be a function."
        ) from None
    return rows


def _linear(node: ast.expr, units: dict[str, np.ndarray]) -> np.ndarray:
    """Return an expression's coefficient for each variable, and then its constant."""
    if isinstance(node, ast.Name):
        return units[node.id]
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return np.append(np.zeros(len(units)), float(node.value))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.UAdd | ast.USub):
        return _linear(node.operand, units) * (-1 if isinstance(node.op, ast.USub) else 1)
    if isinstance(node, ast.BinOp):
        left, right = _linear(node.left, units), _linear(node.right, units)
        match node.op:
            case ast.Add():
                return left + right
            case ast.Sub():
                return left - right
            case ast.Mult() if not left[:-1].any():
                return left[-1] * right
            case ast.Mult() if not right[:-1].any():
                return left * right[-1]
            case ast.Div() if right[-1] and not right[:-1].any():
                return left / right[-1]
    raise SyntaxError


def _judging(
    function: Callable[[Any], Any], names: Sequence[str] | None, whole: Sequence[int]
) -> Callable[[np.ndarray], bool]:
    def judge(x: np.ndarray) -> bool:
        values = [int(value) if j in whole else value for j, value in enumerate(x.tolist())]
        verdict = function(dict(zip(names, values, strict=True)) if names else x.copy())
        # A constraint's value is at most 0 where it holds, and would be read the wrong way round.
        if not isinstance(verdict, bool | np.bool_):
            raise TypeError(
                f"A function in allowed must return True or False, but returned {verdict!r}. End "
                "it in a comparison, such as `return load <= 100`."
            )
        return bool(verdict)

    return judge
