"""Notice a further header among the rows, as where files were joined end to end."""

import re
from collections.abc import Iterable, Iterator, Sequence

from prefcore.files.lists import count_numbers
from prefcore.files.numbers import is_blank, is_missing, is_number
from prefcore.files.table import Record, Row, fold, quote

# What a program writes in place of a failed run's numbers.
_FAILURE = re.compile(
    r"\b(fail(ed)?|crash(ed)?|abort(ed)?|timed? ?out|pending|running|skipped|diverged|infeasible"
    r"|invalid|unknown|tbd|not? \w+|true|false)\b",
    re.I,
)


def names_in(row: Row) -> list[str]:
    """Return the cells as names are compared. A joined file keeps its byte-order mark."""
    names = ["" if cell is None else fold(str(cell)).lstrip("\ufeff").strip('"') for cell in row]
    while names and not names[-1]:
        names.pop()
    return names


def second_header_error(where: str, row: Row) -> ValueError:
    shown = quote(", ".join(str(cell).strip() for cell in row if not is_blank(cell)))
    return ValueError(
        f"{where} ({shown}) looks like a second header, which differs from the first. The rows "
        "below it would be read under the wrong names. Give all parts the same columns in the same "
        "order, or put each in its own file. --skip-rows skips a first part that you do not need."
    )


def first_of_headers(rows: list[Row], header: int) -> int:
    """Return the position of a header above this one with solutions of its own, or else this."""
    names = set(names_in(rows[header])) - {""}
    for i, row in enumerate(rows[:header]):
        if count_numbers(row):
            continue
        others = set(names_in(row)) - {""}
        n_solutions = sum(count_numbers(below) > 1 for below in rows[i + 1 : header])
        # One row of numbers under other names is more likely a run's settings.
        is_alike = len(names & others) > 1 or (len(others) == len(names) and n_solutions > 1)
        if n_solutions and is_alike:
            return i
    return header


class HeaderWatch:
    """Drops a header that comes again, and refuses one that differs from the first."""

    def __init__(self, headers: list[Row], titles: list[Row], body: list[Row], unit: str) -> None:
        """`body` are rows of data, of which the first stands under the first header."""
        self._headers, self._titles = list(map(names_in, headers)), list(map(names_in, titles))
        self._names = {name for names in self._headers for name in names} - {""}
        self._numeric = [j for j, cell in enumerate(body[0]) if is_number(cell)]
        self._labels = {
            (j, _pattern(row[j]))
            for j in range(len(body[0]))
            if j not in self._numeric
            for row in body
            if j < len(row) and not is_blank(row[j])
        }
        # A number in this column shows at little cost that a row is no header.
        numbered = {j for row in headers for j, cell in enumerate(row) if is_number(cell)}
        self._probe = next((j for j in self._numeric if j not in numbered), None)
        self._unit = unit

    def data(self, records: Iterable[Record]) -> Iterator[Record]:
        probe, second = self._probe, None
        for record in records:
            _, row = record
            cell = row[probe] if probe is not None and probe < len(row) else None
            # Few names begin and end with a digit, and that is far quicker to see.
            has_digits = type(cell) is str and cell[-1:].isdigit() and cell[0] in "0123456789-"
            if not (has_digits or is_number(cell)):
                if (names := names_in(row)) in self._headers:
                    if names == self._headers[0]:
                        second = None  # What stood above the same header was a title.
                    continue
                if second is None and self._is_header(row):
                    second = record
            # With no numbers below it, as in a closing remark, it misleads nobody.
            if second is not None and second is not record and count_numbers(row):
                raise second_header_error(f"{self._unit} {second[0]}", second[1])
            yield record

    def _is_header(self, row: Row) -> bool:
        names = names_in(row)
        if names in self._titles or all(map(is_number, row)):
            return False
        # What stands where the first part has its numbers.
        words = [names[j] for j in self._numeric if j < len(names) and names[j]]
        if self._names <= set(names) or len(self._known(words)) > 1:
            return True
        if count_numbers(row):
            return False
        if len(self._known(names)) > 1:
            return True
        if not words or len(set(words)) < len(words) or any(map(is_missing, words)):
            return False
        if self._known(names):
            return len(set(names) - {""}) > 1
        is_labelled = any((j, _pattern(cell)) in self._labels for j, cell in enumerate(row))
        has_failed = any(_FAILURE.search(str(row[j])) for j in self._numeric if j < len(row))
        return len(words) > 1 and not is_labelled and not has_failed

    def _known(self, names: list[str]) -> set[str]:
        return {name for name in self._names.intersection(names) if not is_number(name)}


def _pattern(label: object) -> str:
    """Make the labels of a series equal: run7 and run8, or B and C."""
    return re.sub(r"\b[A-Z]\b|^[a-z]$|\d+", "*", str(label).strip())


def names_other_columns(names: Sequence[str], first: Sequence[str], is_prose: bool) -> bool:
    """Is a later comment a header unlike the `first`? Spaced words need more to show it."""
    ours, theirs = names_in(list(first)), names_in(list(names))
    shared = set(ours) & set(theirs) - {""}
    moved = [name for name in shared if ours.index(name) != theirs.index(name)]
    return ours != theirs and (len(moved) > 1 if is_prose else bool(shared))
