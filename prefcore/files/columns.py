"""Turn the user's names and numbers into columns, and find the objectives when none are given."""

import csv
import re
from collections.abc import Sequence
from itertools import takewhile

from prefcore._inputs.warnings import warn
from prefcore._words import listing
from prefcore.files.numbers import is_missing, is_number, unit_of
from prefcore.files.table import InputTable, count, fold, quote

Columns = str | int | Sequence[str | int]

_NUMBERED_OBJECTIVE = re.compile(r"(?:f|obj|objectives?)(\d+)")
_LISTED_OBJECTIVES = re.compile(r"f|fitness(es)?|objs?|objectives?|values")
_BOOKKEEPING = re.compile(
    r"#|(run|trial|design|solution)?id|index|no\.?|number|row|run|seed|trial|gen(eration)?"
)


class ColumnError(ValueError):
    """The objectives' columns are not there, or it is unclear which they are."""


class Repeated(tuple[str, ...]):
    """The values of a flag that was given several times, each of which names some columns."""


def _numbered(table: InputTable, columns: Sequence[int]) -> str:
    shown = (f"{j + 1} {quote(table.names[j])}".removesuffix(" ''") for j in columns)
    return listing(shown, last=", ", most=12)


def resolve(table: InputTable, wanted: Columns, flag: str) -> list[int]:
    """Like `locate`, with a column of lists standing for all their items."""
    parts = wanted if isinstance(wanted, Repeated) else [wanted]
    columns = [j for part in parts for j in locate(table, part, flag)]
    return list(dict.fromkeys(item for j in columns for item in table.items(j)))


def resolve_objectives(table: InputTable, wanted: Columns, n_obj: int | None) -> list[int]:
    """Repeated flags add up, unless the last one is complete, as after an alias's default."""
    columns = resolve(table, wanted, "--objectives")
    if not isinstance(wanted, Repeated):
        return columns
    last = resolve(table, wanted[-1], "--objectives")
    if last != columns and len(last) in (n_obj, len(columns)):
        warn(
            f"--objectives is given more than once, and the last ({quote(wanted[-1])}) names all "
            "the objectives. Only that one was used.",
            UserWarning,
        )
        return last
    return columns


def locate(table: InputTable, wanted: Columns, flag: str) -> list[int]:
    """Return the positions of columns given by name, or by number from 1.

    Where digits could be either, `name:2` and `position:2` say which.
    """
    if isinstance(wanted, str):
        wanted = (
            [wanted]
            if wanted in table.names
            else next(csv.reader([" ".join(wanted.splitlines())]), [])
        )
    keys = [str(key).strip() for key in ([wanted] if isinstance(wanted, int) else wanted)]
    numbers = {key: int(key) - 1 for key in keys if key.isdecimal()}
    if not all(0 <= j < table.width for j in numbers.values()):
        # Then the digits can only be names, as in 0, 1 or 2030, 2050.
        numbers = {key: j for key, j in numbers.items() if key not in table.names}
    columns = []
    for key in keys:
        if 0 <= numbers.get(key, -1) < table.width:
            matches = [numbers[key]]
            if key in table.names and table.names[numbers[key]] != key:
                warn(
                    f"in {flag}, {key} is both a column's name and a position. It was taken as the "
                    f"position, which is the column {quote(table.label(numbers[key]))}. Write "
                    f"name:{key} for the column named {key}, or position:{key} to keep this one.",
                    UserWarning,
                )
        else:
            matches = _named(table, key)
        if not matches and key and (series := _series(table, key)):
            columns += series
            continue
        if not matches or not key:
            raise ColumnError(
                f"{flag} asks for column {quote(key)}, which is not there. The columns"
                f"{'' if table.header else ' have no header and'} are numbered from 1: "
                f"{_numbered(table, range(table.width))}."
            )
        if len(matches) > 1:
            raise ColumnError(
                f"several columns are called {quote(key)}. Give {flag} the number of one: "
                f"{_numbered(table, matches)}."
            )
        if matches[0] in columns:
            raise ValueError(f"{flag} names column {quote(key)} twice. Name each column once.")
        columns += matches
    return columns


def _named(table: InputTable, key: str) -> list[int]:
    """Return the columns that match in the strictest way in which any does."""
    name = key.removeprefix("name:")
    ways = (
        (table.names, key),
        (map(fold, table.names), fold(key)),
        # MATLAB's users put a % before a header.
        ((fold(other).lstrip("%") for other in table.names), fold(name)),
        (map(fold, table.short_names), fold(name)),
        ((f"position:{j + 1}" for j in range(table.width)), key),
    )
    found = ([j for j, other in enumerate(names) if other == wanted] for names, wanted in ways)
    return next(filter(None, found), [])


def _series(table: InputTable, key: str) -> list[int]:
    """Return the columns mass_0, mass_1 and so on, into which JSON's list "mass" was split."""
    if table.unit != "record":
        return []
    positions = {fold(name): j for j, name in enumerate(table.names)}
    names = (f"{fold(key)}{i}" for i in range(table.width))
    return [positions[name] for name in takewhile(positions.__contains__, names)]


def find_objectives(stored: InputTable, table: InputTable, n_obj: int | None) -> list[int]:
    """Look among the file's own columns, and then in `table`, which has the items of its lists."""
    try:
        columns = _only_choice(stored, n_obj)
    except ColumnError:
        if table is stored:
            raise
        return _only_choice(table, n_obj)
    for j, name in enumerate(stored.names):
        if len(table.items(j)) == len(columns) and _LISTED_OBJECTIVES.fullmatch(fold(name)):
            warn(
                f"the lists in {quote(name)} were not taken as the objectives. If they are, name "
                "that column with --objectives.",
                UserWarning,
            )
    return columns


def _only_choice(table: InputTable, n_obj: int | None) -> list[int]:
    """Return the objectives' columns if there is only one sensible choice; otherwise ask."""
    names = [fold(name) for name in table.names]
    numeric = [j for j in range(table.width) if any(is_number(row[j]) for row in table.sample)]
    failed = [j for j in range(table.width) if all(is_missing(row[j]) for row in table.sample)]
    if table.header and names[0] in ("", "unnamed:0") and _is_index(table):
        numeric = [j for j in numeric if j]
    numbered = sorted(
        (int(match[1]), j)
        for j, name in enumerate(names)
        if (match := _NUMBERED_OBJECTIVE.fullmatch(name))
    )
    ranks = [rank for rank, _ in numbered]
    is_series = any(ranks == list(range(first, first + len(ranks))) for first in (0, 1))
    if len(ranks) > 1 and is_series and n_obj in (None, len(ranks)):
        return [j for _, j in numbered]
    if len(numeric) < (n_obj or 2):
        # A column of nothing but NaN is then an objective, to be reported as invalid.
        numeric = sorted(numeric + failed)
    expected = n_obj or (2 if table.header else max(2, len(numeric)))
    amounts = [j for j in numeric if any(unit_of(row[j]) for row in table.sample)]
    if amounts and len(numeric) - len(amounts) == expected:
        numeric = [j for j in numeric if j not in amounts]
        warn(
            f"the columns of amounts ({_numbered(table, amounts)}) were not taken as objectives. "
            "Name the objectives with --objectives.",
            UserWarning,
        )
    if len(numeric) == expected and not any(_BOOKKEEPING.fullmatch(names[j]) for j in numeric):
        return numeric
    found = f"{count(len(numeric), 'column')} of numbers ({_numbered(table, numeric) or 'none'})"
    if len(numeric) < expected:
        raise ColumnError(
            f"{count(expected, 'objective')} are expected, but it has {found}. Check the reference "
            "point, name the columns with --objectives, or set --delimiter."
        )
    raise ColumnError(
        f"it is unclear which columns are the {f'{n_obj} ' if n_obj else ''}objectives: it has "
        f"{found}. Name them with --objectives, by name or by number from 1."
    )


def _is_index(table: InputTable) -> bool:
    return all(str(row[0]).strip().isdecimal() for row in table.sample)
