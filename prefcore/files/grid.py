"""Find the table in rows of cells that may begin with a title, a header and a row of units."""

import math
import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import dropwhile, islice
from operator import itemgetter

from prefcore._inputs.warnings import warn
from prefcore.files.levels import join_levels
from prefcore.files.limits import check_size
from prefcore.files.lists import count_numbers, lists_as_numbers
from prefcore.files.numbers import Unreadable, is_blank, is_missing, is_number, to_number, unit_of
from prefcore.files.second_header import HeaderWatch, first_of_headers
from prefcore.files.table import SAMPLE_ROWS, Block, InputTable, NoRows, Record, Row, count, quote

_BLOCK_ROWS = 2048
_UNIT = re.compile(r"[(\[].*[)\]]|[^\w\s]+|[kmcµ]?[gmsWJNV]|[kMG]?(Pa|Wh|Hz)|h|min|t|°C|EUR|USD")
_SUMMARY = re.compile(r"(grand )?totals?:?|sum|average|mean", re.I)


def used_width(row: Row) -> int:
    width = len(row)
    while width and is_blank(row[width - 1]):
        width -= 1
    return width


def _texts(row: Row) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in row[: used_width(row)]]


def _distinct_names(row: Row) -> int:
    return len({text for text in _texts(row) if text and not is_missing(text)})


def is_units(row: Row) -> bool:
    texts = [text for text in _texts(row) if text]
    return not all(map(is_missing, texts)) and all(map(_UNIT.fullmatch, texts))


def _goes_on_from_0_1(rows: list[list[str]]) -> bool:
    """Many test fronts begin at (0, 1). Do these rows continue one, written in the same style?"""
    cells = [cell for row in rows for cell in row]
    if any(cell.endswith(".0") for cell in cells):
        return False
    points = [[to_number(cell.replace(",", "."), ".") for cell in row] for row in rows]
    points = [point for point in points if len(point) == 2]
    if any(map(str.isdigit, cells)):
        return any(second <= 1 for _, second in points)
    return bool(points) and math.dist(points[0], (0, 1)) < 0.2


class Grid(InputTable):
    """A table that arrives row by row: a text file or a worksheet."""

    # False when runs of spaces separate the cells, so that a blank cell leaves no trace.
    keeps_blanks = True
    _watch: HeaderWatch | None = None

    @abstractmethod
    def records(self) -> Iterator[Record]:
        """Yield every row that is neither empty nor a comment."""

    def find_layout(self, has_header: bool | None) -> None:
        written = list(islice(self.records(), SAMPLE_ROWS))
        check_size(columns=max((len(row) for _, row in written), default=0))
        rows = lists_as_numbers([row for _, row in written])
        top = [(place, row) for (place, _), row in zip(written, rows, strict=True)]
        numeric_rows = [row for row in rows if any(map(is_number, row))]
        if not numeric_rows:
            message = (
                f"its first {self.unit}s hold no numbers. If it is a table of results, check "
                "--delimiter, --encoding, --skip-rows and --no-comments."
            )
            if all(map(is_units, rows[1:])):
                raise NoRows(message, _texts(rows[0]) if rows else [])
            raise ValueError(message)
        # Reversed, so that in a very short file a tie goes to the data and not to a title.
        usual = Counter(map(len, reversed(numeric_rows))).most_common(1)[0][0]
        body = [row for row in numeric_rows if len(row) == usual]
        self.width = max(map(used_width, body))
        header: int | None
        levels = self._find_levels(rows) if has_header is not False else None
        if levels:
            header, start, names = levels
        elif has_header is None:
            # One name is a title, unless it stands over lists with at most an index beside them.
            least_names = 1 if top != written and self.width <= 2 else 2
            header, start = self._find_header(top, body, least_names)
        else:
            header, start = (0, 1) if has_header else (None, 0)
        if start == len(top):
            raise NoRows("it has a header and no rows.", _texts(rows[0]))
        self.start = top[start][0]
        heads = [] if header is None else list(range(header, start if levels else header + 1))
        # A lower row of nothing but numbers could come again as a solution.
        headers = [written[i][1] for i in heads if i == header or not all(map(is_number, rows[i]))]
        self._watch_for(headers, top, start)
        if levels:
            self._take_header(names + [""] * (len(rows[heads[0]]) - len(names)), body)
            self.short_names = _texts(rows[heads[1]])
            self.notes.append(f"Joined the header's two {self.unit}s into one name per column.")
        elif header is not None:
            self._take_header(written[header][1], body)
        # Trailing separators make spare columns, in which a later row may yet hold a remark.
        if header is None or len(rows[header]) == usual:
            self.spare = max(usual - self.width, 0)
            self.width += self.spare
            self.header = self.header and self.header + [""] * self.spare
        # A second header is named before its width can be blamed.
        sample = list(self._without_headers(written[start:]))
        self.sample = [self._fit(place, row) for place, row in sample]
        skipped = [str(place) for i, (place, _) in enumerate(top[:start]) if i not in heads]
        if skipped:
            span = skipped[0] if len(skipped) == 1 else f"from {skipped[0]} to {skipped[-1]}"
            self.notes.append(
                f"Skipped {count(len(skipped), self.unit)} of titles or units ({self.unit} {span})."
            )
        begin = start if header is None else header
        if sum(count_numbers(row) > 1 for row in rows[:begin]) > 1:
            warn(
                f"the table was read from {self.unit} {top[begin][0]} on, and the rows of numbers "
                "above were skipped. If that is a second header, put each part in its own file. "
                f"If not, --skip-rows {top[begin][0] - 1} ends this warning.",
                UserWarning,
            )

    def _watch_for(self, headers: list[Row], top: list[Record], start: int) -> None:
        rows = [row for _, row in top]
        body = [row for row in rows[start:] if any(map(is_number, row))]
        if headers and body:
            self._watch = HeaderWatch(headers, rows[:start], body, self.unit)

    def _without_headers(self, records: Iterable[Record]) -> Iterable[Record]:
        return self._watch.data(records) if self._watch else records

    def _find_levels(self, rows: list[Row]) -> tuple[int, int, list[str]] | None:
        """Return the positions of a two-row header and of the first data, and the names."""
        for i, (upper, lower, after) in enumerate(zip(rows, rows[1:], rows[2:], strict=False)):
            if sum(map(is_number, upper)) > 1 or not self.keeps_blanks:
                break
            labels = _texts(after)
            names = None if is_units(lower) else join_levels(_texts(upper), _texts(lower), labels)
            # pandas gives the name of the index a third row.
            if names and not any(map(is_number, labels)) and not any(names[: len(labels)]):
                return i, i + 3, labels + names[len(labels) :]
            if names and any(map(is_number, labels)):
                return i, i + 2, names
        return None

    def _find_header(
        self, top: list[Record], body: list[Row], least_names: int
    ) -> tuple[int | None, int]:
        """Return the positions in `top` of the header, if there is one, and of the first data."""
        rows = [row for _, row in top]
        numeric = [
            j for j in range(self.width) if 2 * sum(is_number(r[j]) for r in body) > len(body)
        ]

        amounts = {j for j in numeric if 2 * sum(bool(unit_of(r[j])) for r in body) > len(body)}

        def cells_in(row: Row) -> Row:
            # Over plain numbers, "5%" and "95%" are names.
            cells = [(j, row[j]) for j in numeric if j < len(row)]
            are_names = row is body[0] and all(unit_of(c) or not is_number(c) for _, c in cells)
            return [
                "name" if are_names and unit_of(c) and j not in amounts else c for j, c in cells
            ]

        def numbers_in(row: Row) -> int:
            return sum(map(is_number, cells_in(row)))

        def is_damaged_data(row: Row) -> bool:
            cells = cells_in(row)
            if any(map(is_number, cells)):
                return len(row) == len(body[0]) or all(map(is_number, _texts(row)))
            gaps = all(is_missing(cell) or is_blank(cell) for cell in cells)
            return gaps and any(map(is_missing, cells)) and not is_units(row)

        first = max(range(len(rows)), key=lambda i: numbers_in(rows[i]))
        for i in range(max(first - 1, 0), first + 1):
            if self._is_numbered_header(top[i], body):
                return i, i + 1
        candidates = [
            i
            for i, row in enumerate(rows[:first])
            if _distinct_names(row) >= least_names
            and not numbers_in(row)
            and not is_damaged_data(row)
            and (self.keeps_blanks or len(row) == self.width or self._lacks_row_label(row, body))
        ]
        if not candidates:
            whole = [all(str(row[j]).strip().isdigit() for j in numeric) for row in body]
            if numeric and whole[0] and len(body) > 5 and not any(whole[1:]):
                self._doubt_header(top[first][0])
            return None, next((i for i in range(first) if is_damaged_data(rows[i])), first)
        header = max(
            candidates,
            key=lambda i: (not is_units(rows[i]), min(_distinct_names(rows[i]), self.width), i),
        )
        header = first_of_headers(rows, header)
        return header, header + 1 + (header + 1 < first and is_units(rows[header + 1]))

    def _is_numbered_header(self, record: Record, body: list[Row]) -> bool:
        """pandas names the columns of a bare array 0, 1, ..., which would pass for a solution."""
        place, row = record
        texts = _texts(row)
        names = texts[1:] if texts[:1] == [""] else texts
        if len(names) < 2 or names != list(map(str, range(len(names)))):
            return False
        if texts[0] == "" or (not self.keeps_blanks and len(names) == self.width - 1):
            return True
        others = [_texts(other) for other in body if other is not row]
        if not others or (len(names) == 2 and _goes_on_from_0_1(others)):
            self._doubt_header(place)
            return False
        raise ValueError(
            f"{self.unit} {place} ({quote(', '.join(names))}) may be a solution, or column names "
            "as pandas writes them. Say which with --no-header or --header."
        )

    def _doubt_header(self, place: int) -> None:
        note = f"Read {self.unit} {place} as a solution; if it names the columns, add --header."
        if note not in self.notes:
            self.notes.append(note)

    def _lacks_row_label(self, header: Row, body: list[Row]) -> bool:
        """R and pandas can leave the name of a first column of row numbers out of the header."""
        labels = [str(row[0]) for row in body]
        return (
            len(body) > 2
            and len(header) == self.width - 1
            and any(labels == [str(first + i) for i in range(len(body))] for first in (0, 1))
        )

    def _take_header(self, row: Row, body: list[Row]) -> None:
        names = _texts(row)
        if self._lacks_row_label(row, body):
            names.insert(0, "")
        self.width = max(len(names), min(self.width, len(row)))
        self.header = names + [""] * (self.width - len(names))

    def _fit(self, place: int, row: Row) -> Row:
        if len(row) < self.width:
            if self.keeps_blanks:
                return row + [None] * (self.width - len(row))
            # There is no telling which cell is the missing one.
            return [Unreadable(f"has only {len(row)} of {self.width} cells")] * self.width
        if len(row) > self.width and used_width(row) > self.width - self.spare:
            raise ValueError(
                f"{self.unit} {place} has {used_width(row)} cells, but the table has "
                f"{count(self.width - self.spare, 'column')}. Put quotes around a cell that "
                "holds the separator (a decimal comma too), or set --delimiter or --skip-rows."
            )
        return row[: self.width]

    def scan(self, columns: Sequence[int]) -> Iterator[Block]:
        below = dropwhile(lambda record: record[0] < self.start, self.records())
        records = iter(self._without_headers(below))
        following = list(islice(records, _BLOCK_ROWS))
        while block := following:
            following = list(islice(records, _BLOCK_ROWS))
            rows = [row if len(row) == self.width else self._fit(at, row) for at, row in block]
            if not following:
                self._mark_summaries(rows)
            yield [place for place, _ in block], [list(map(itemgetter(j), rows)) for j in columns]

    def _mark_summaries(self, rows: list[Row]) -> None:
        """Keep a closing row of totals from passing for a solution."""
        for i in reversed(range(len(rows))):
            label = str(rows[i][0]).strip()
            if not _SUMMARY.fullmatch(label) or sum(r[0] == rows[i][0] for r in rows) > 1:
                return
            rows[i] = [Unreadable(f"looks like a summary ({quote(label)})")] * self.width

    def fetch(self, places: Sequence[int]) -> list[Row]:
        return [self._fit(place, row) for place, row in self.records_at(places)]

    def records_at(self, places: Sequence[int]) -> Iterator[Record]:
        wanted = set(places)
        return islice((record for record in self.records() if record[0] in wanted), len(wanted))
