"""Warn of columns that look like a constraint or a status, and that nothing has acted on."""

import re
import shlex
from collections import Counter
from collections.abc import Collection

import numpy as np

from prefcore._inputs.warnings import warn
from prefcore.files.numbers import is_number
from prefcore.files.table import InputTable, count, fold, quote
from prefcore.files.where import comparing, word

# Names are matched with their words in lower case and one space apart.
_CONSTRAINT = re.compile(
    r"^((user attrs|user attribute|out) )?(g|cv|(g|cv|cons?|ieq|ineq) \d+)$"
    r"|\b(constr|constraints?|viol|violations?|infeasibility)\b"
)
_STATUS = re.compile(r"\b(status|state|outcome|result|exit ?(code|flag))$")
_YES_IS_GOOD = re.compile(
    r"\b(feas|feasible|feasibility|valid|success|converged|completed?|finished|done|ok|satisfied)$"
)
_YES_IS_BAD = re.compile(r"\b(infeasible|invalid|failed|violated|crashed|not \w+)$")
_YES, _NO = {"true", "yes", "y", "1", "1.0"}, {"false", "no", "n", "0", "0.0"}
_GOOD = re.compile(
    r"(\w+\.)?(completed?|succe\w+|ok|done|finished|terminated|converged|optimal|solved|feasible"
    r"|valid|pass(ed)?|true|yes)"
)
_BAD = re.compile(
    r"fail|error|abandon|abort|prun|running|pending|waiting|crash|time.?out|cancel|stopped|killed"
    r"|infeasible|invalid|incomplete|diverge|reject"
)
_MOST_WORDS = 20
_SIGNS = (
    "Programs differ in which side of 0 is feasible, so check yours: if its negative values are "
    "the violations, write >= 0 in place of <= 0. "
)


def warn_of_suspects(
    table: InputTable, settled: Collection[int], lines: np.ndarray, mark: str
) -> None:
    """Name the limits that would leave out some of the rows at `lines`."""
    names = {j: _words(name) for j, name in enumerate(table.names) if j not in settled}
    kinds = (_CONSTRAINT, _STATUS, _YES_IS_GOOD, _YES_IS_BAD)
    columns = [j for j, name in names.items() if any(kind.search(name) for kind in kinds)]
    if not columns:
        return
    signs: dict[int, Counter[float]] = {j: Counter() for j in columns}
    words: dict[int, Counter[str]] = {j: Counter() for j in columns}
    for places, block in table.scan(columns):
        at = np.minimum(np.searchsorted(lines, places), len(lines) - 1)
        kept = np.flatnonzero(lines[at] == places)
        for j, cells in zip(columns, block, strict=True):
            if _CONSTRAINT.search(names[j]):
                verdicts = comparing("<=", 0)(cells, mark)[kept]
                signs[j].update({v: int((verdicts == v).sum()) for v in (0, 1)})
            if len(words[j]) <= _MOST_WORDS:
                words[j].update(str(cells[i]).strip() for i in kept if word(cells[i]))
    found = {j: _limits(names[j], signs[j], words[j]) for j in columns}
    if found := {j: limits for j, limits in found.items() if limits}:
        flags = [_flag(table, j, limit) for j, limits in found.items() for limit in limits]
        has_signs = any("<= 0" in limits for limits in found.values())
        warn(
            f"{count(len(found), 'column')} ({', '.join(quote(table.label(j)) for j in found)}) "
            "may hold a constraint or a status, by which some rows are infeasible or unfinished. "
            f"They were kept. {_SIGNS * has_signs}If that reading is right, add {' '.join(flags)}",
            UserWarning,
        )


def _words(name: str) -> str:
    """Turn isFeasible, G_1 and "CV (sum)" into "is feasible", "g 1" and "cv"."""
    parts = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", re.sub(r"(?<=.)[(\[]\D*$", "", name))
    return " ".join(parts).lower()


def _limits(name: str, signs: Counter[float], words: Counter[str]) -> list[str]:
    held = {text.casefold(): text for text in words}
    if held.keys() <= _YES | _NO and (_YES_IS_BAD.search(name) or _YES_IS_GOOD.search(name)):
        bad = _YES if _YES_IS_BAD.search(name) else _NO
        return [f"!= {held[key]}" for key in held if key in bad]
    if signs.total():
        # A lone G that is always positive is more likely a modulus.
        return ["<= 0"] if signs[0] and (signs[1] or name != "g") else []
    if all(map(is_number, held)):
        # Codes mean what their program says. The usual one is the best guess at success.
        is_code = 1 < len(held) < 6 and re.search(r"status|exit", name)
        return [f"== {words.most_common(1)[0][0]}"] if is_code else []
    if _CONSTRAINT.search(name) and held.keys() <= _YES | _NO:
        return [f"!= {held[key]}" for key in held if key in (_YES if "viol" in name else _NO)]
    fine = [text for key, text in held.items() if _GOOD.fullmatch(key)]
    others = [text for text in held.values() if text not in fine]
    if len(fine) == 1 and others:
        return [f"== {fine[0]}"]
    return [f"!= {_literal(text)}" for text in others if _BAD.search(text.casefold())]


def _literal(text: str) -> str:
    return f"'{text}'" if re.search(r"[<>=≤≥≠]", text) else text


def _flag(table: InputTable, column: int, limit: str) -> str:
    name = table.names[column]
    if [fold(other) for other in table.names].count(fold(name)) > 1 or not name.isprintable():
        name = str(column + 1)
    text = "".join(c if c.isprintable() else " " for c in f"{_literal(name)} {limit}")
    # Double quotes work in every shell, unless it would expand something between them.
    return "--where " + (shlex.quote(text) if re.search(r'["$`\\]|![^=]', text) else f'"{text}"')
