"""Text files: split lines into cells, with whichever separator makes a table of them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, takewhile

from prefcore.files.encoding import encoding_notes, find_encoding
from prefcore.files.grid import Grid, is_units, used_width
from prefcore.files.limits import MAX_COLUMNS, check_size
from prefcore.files.lists import count_numbers
from prefcore.files.numbers import SPREADSHEET_ERROR, is_blank, is_number, unit_of
from prefcore.files.producers import is_moea_header
from prefcore.files.second_header import names_other_columns, second_header_error
from prefcore.files.table import NoRows, ReadOptions, Record, Row

SPACES = " "
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "space": SPACES}
_SNIFFED_LINES = 100
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.I)
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t]+)')
# A spreadsheet takes a line of spaced numbers for one cell, and may save it in quotes.
_UNSPLIT = re.compile(r'^"([^"]*\d)\s*"$')
_REMARK = re.compile(rf"(?<=\d)\s+(?!{SPREADSHEET_ERROR.pattern})#.*")
# A header may call its first column "#", and a row may begin with #N/A.
_COMMENT = re.compile(rf" *%|\s*(?!#[,;]\s*\w|{SPREADSHEET_ERROR.pattern})(#|//|```)")
_PERCENT_LINE = re.compile(rb"%(?<![^\r\n\0\xbf]%)")

Lines = Iterator[tuple[int, str]]


def open_text(data: bytes, options: ReadOptions) -> Grid:
    table = TextTable(data, options)
    table.find_layout(options.header)
    table.read_comments()
    return table


class TextTable(Grid):
    unit = "line"

    def __init__(self, data: bytes, options: ReadOptions) -> None:
        super().__init__()
        self._data, self._skip, self._comments = data, options.skip_rows, options.comments
        self._marked_header: str | None = None
        self._encoding = find_encoding(data, options.encoding)
        self.notes += encoding_notes(self._encoding, options.encoding)
        first = next((line for _, line in self._lines() if line.strip()), None)
        if first is None:
            if self._skip:
                raise ValueError("--skip-rows leaves nothing.")
            raise NoRows("it is empty.")
        if hint := _EXCEL_HINT.fullmatch(first):
            self._skip += 1
        texts = (line for _, line in self._lines())
        top = takewhile(lambda line: self._is_comment(line) or not line.strip(), texts)
        self.preamble = [line.strip() for line in islice(top, 2 * MAX_COLUMNS) if line.strip()]
        self.delimiter = _delimiter(options.delimiter) or self._sniff(hint[1] if hint else None)
        self.keeps_blanks = self.delimiter != SPACES
        self._find_marked_header()

    def _find_marked_header(self) -> None:
        """A header may begin like a comment: "% yield,cost", or "#" over the rows' numbers."""
        above = list(takewhile(lambda r: count_numbers(r[1]) < 2, islice(self.records(), 20)))
        place, row = next(islice(self.records(), len(above), None), (0, []))
        if any(len(set(cells) - {""}) >= len(row) and not is_units(cells) for _, cells in above):
            return
        for _, line in takewhile(lambda numbered: numbered[0] < place, self._lines()):
            if line.lstrip().startswith(("%", "#")) and self._comments:
                is_percent = line.lstrip().startswith("%")
                if not (is_percent or (self.keeps_blanks and self._cells(line)[0].strip() == "#")):
                    continue
                _, names = next(self._split(iter([(0, "x" + line.lstrip())]), self.delimiter))
                has_numbers = any(is_number(name) and not unit_of(name) for name in names)
                if is_percent:
                    fits = len(names) == len(row) and (self.keeps_blanks or names[0] != "x%")
                else:
                    fits = 2 < used_width(row) <= used_width(names) <= len(row)
                is_header = fits and any(names[1:]) and not has_numbers
                if is_header or is_percent:
                    self._marked_header = line.strip() if is_header else None

    def _lines(self) -> Lines:
        stream = io.TextIOWrapper(io.BytesIO(self._data), self._encoding, newline="")
        return islice(enumerate(stream, 1), self._skip, None)

    def _is_comment(self, line: str) -> bool:
        return self._comments and bool(_COMMENT.match(line)) and line.strip() != self._marked_header

    def _sniff(self, hint: str | None) -> str:
        if hint and self._merit(hint)[0]:
            return hint
        # A permutation in an MOEA Framework file is one cell with commas in it.
        if is_moea_header(self.preamble):
            _, cells = next(self._split(self._lines(), SPACES), (0, []))
            if len(cells) > 1 and all(map(is_number, cells[-2:])):
                return SPACES
        return max(DELIMITERS.values(), key=self._merit)

    def _merit(self, delimiter: str) -> tuple[int, ...]:
        """Rate a separator by the table that it makes of the first lines."""
        rows: list[Row] = []
        try:
            for _, row in islice(self._split(self._lines(), delimiter), _SNIFFED_LINES):
                rows.append(row)
                if len(row) > MAX_COLUMNS:
                    break
        except ValueError:
            pass  # A quote that fails under this separator: judge by the lines before it.
        check_size(columns=max(map(len, rows), default=0))
        numbers = list(map(count_numbers, rows))
        widths = Counter(
            len(row) for row, n in zip(rows, numbers, strict=True) if n > 1 or (n and row[1:])
        )
        if not widths:  # a header alone can still be split
            n_names = len(rows[0]) if rows and not any(numbers) else 0
            return (0, n_names > 1 and delimiter != SPACES, n_names)
        width = widths.most_common(1)[0][0]
        table = [(row, n) for row, n in zip(rows, numbers, strict=True) if len(row) == width]
        words = sum(max(sum(not is_blank(cell) for cell in row) - n, 0) for row, n in table if n)
        return (
            1,
            2 * len(table) >= len(rows),
            min(2, max(n for _, n in table)),
            table[0][1] == 0,  # A header of the same width.
            sum(n for _, n in table),
            -words,
        )

    def _split(self, lines: Lines, delimiter: str) -> Iterator[Record]:
        separator = None if delimiter == SPACES else delimiter
        filler = (separator or ",;") + " \t\r\n\ufeff\x1a"
        for place, line in lines:
            content = line.rstrip(filler).lstrip()
            if content in ("", '""') or (content[0] in "#%/`" and self._is_comment(line)):
                continue
            if separator is None:
                line = _UNSPLIT.sub(r"\1", content) if content[0] == '"' else content
                if "#" in line and self._comments and '"' not in line:
                    line = _REMARK.sub("", line)
            if '"' not in line and (separator or line.isascii()):
                yield place, line.rstrip("\r\n").split(separator)
            elif separator is None:
                cells = _SPACED_CELL.findall(line.strip())
                yield place, [bare or quoted.replace('""', '"') for quoted, bare in cells]
            elif not all(map(is_blank, row := _split_quoted(place, line, lines, delimiter))):
                yield place, row

    def records(self) -> Iterator[Record]:
        return self._split(self._lines(), self.delimiter)

    def records_at(self, places: Sequence[int]) -> Iterator[Record]:
        lines = self._lines()
        for place in places:
            found = next(line for line in lines if line[0] == place)
            yield next(self._split(chain([found], lines), self.delimiter))

    def fetch(self, places: Sequence[int]) -> list[Row]:
        # Where every separator is followed by a space, that space is part of the separator.
        padded = all(str(cell)[:1] in ("", " ") for row in self.sample for cell in row[1:] if cell)
        return [
            [cell.strip() if cell and (padded or is_number(cell)) else cell for cell in row]
            for row in super().fetch(places)
        ]

    def read_comments(self) -> None:
        """Take column names from `# cost mass`, and notice comments that hold names or rows."""
        top = takewhile(lambda numbered: numbered[0] < self.start, self._lines())
        comments = [line for _, line in top if self._is_comment(line)]
        if self.header is None and comments:
            self.comment_names = self._names_in(comments[-1]) or self._names_after_mark(
                comments[-1]
            )
        if not self._comments or not (b"#" in self._data or _PERCENT_LINE.search(self._data)):
            return
        first_row = None
        for place, line in self._lines():
            if line[0] not in "#% " or not self._is_comment(line):
                continue
            if place > self.start:
                self._check_comment(place, line)
            if first_row is None and self._looks_like_row(line):
                first_row = place
        if first_row is not None:
            self.notes.append(
                f"Skipped comments that look like rows, from line {first_row}; "
                "--no-comments reads them."
            )

    def _looks_like_row(self, comment: str) -> bool:
        cells = self._cells(comment)
        return comment[1:2].isalnum() and len(cells) == self.width and any(map(is_number, cells))

    def _names_in(self, comment: str) -> list[str] | None:
        line = comment.strip().lstrip("#%").rstrip(",;")
        found = None
        # `numpy.savetxt` writes a header as it is given, whatever separates the numbers.
        for names in (line.split(), line.split(","), self._cells(line)):
            is_prose = names == line.split() and re.search(r"[,;]|[:=|]\s", line)
            fits = len(names) == self.width - self.spare and not is_prose
            if fits and not any(map(is_number, names)):
                found = [name.strip() for name in names] + [""] * self.spare
        return found

    def _names_after_mark(self, comment: str) -> list[str] | None:
        """In "# cost mass" over three columns, the mark may name one that counts the rows."""
        names = self._cells(comment)
        counts = [str(row[0]).strip() for row in self.sample]
        is_counted = all(map(str.isdecimal, counts)) and len(set(counts)) == len(counts)
        if names[0] == "#" and is_counted and self.width > 2:
            return names if self._names_in("x" + comment.strip()) == ["x#", *names[1:]] else None
        return None

    def _check_comment(self, place: int, line: str) -> None:
        """Where the header is written like a comment, a second one is too."""
        if self.comment_names:
            names = self._names_in(line) or self._cells(line)
        elif self._marked_header:
            names = self._cells(line)
        else:
            return
        is_spaced = len(line.split()) > 1 and not re.search(r"\w\s*[,;\t]\s*\w", line)
        is_as_wide = len(names) >= self.width - self.spare
        if is_as_wide and names_other_columns(names, self.names, is_spaced):
            raise second_header_error(f"line {place}", names)

    def _cells(self, line: str) -> list[str]:
        return line.strip().split(None if self.delimiter == SPACES else self.delimiter)


def _delimiter(given: str | None) -> str | None:
    if given is None:
        return None
    delimiter = DELIMITERS.get(given.lower(), given.replace("\\t", "\t"))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(f"--delimiter must be one character, or one of {', '.join(DELIMITERS)}.")
    return delimiter


def _split_quoted(place: int, line: str, following: Lines, delimiter: str) -> Row:
    """Split a line with quotes, taking further lines while a quoted cell is open."""
    taken = [line]

    def lines() -> Iterator[str]:
        yield line
        for _, more in following:
            taken.append(more)
            yield more

    spaced = f'{delimiter} "' in line
    try:
        row = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=spaced))
        if len(taken) > 1 or line.count('"') == 1:
            # A stray quote must not swallow the rows after it.
            next(csv.reader(taken, delimiter=delimiter, skipinitialspace=spaced, strict=True))
    except csv.Error:
        raise ValueError(
            f"a quote opens on line {place} and does not close at the end of a cell within "
            f"{csv.field_size_limit():,} characters. Close it or remove it."
        ) from None
    return row
