"""What every format is reduced to: a table that can be scanned by column and fetched by row."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from prefcore._words import listing

Row = list[Any]
# A row and where the user finds it: its line in a text file, or its row elsewhere, from 1.
Record = tuple[int, Row]
# The places of some rows, and one sequence of their cells for each column asked for.
Block = tuple[Sequence[int], list[Any]]

SAMPLE_ROWS = 500


@dataclass(frozen=True)
class ReadOptions:
    """What the user settles by hand. `None` means that the file decides."""

    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    comments: bool = True
    sheet: str | None = None


class NoRows(ValueError):
    """The file has at most a header. That is no table of solutions, but experiments begin so."""

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = list(names)


class InputTable(ABC):
    unit = "row"
    width: int
    # How many of the last columns have no name and are blank in the sample.
    spare = 0
    header: list[str] | None = None
    # The first rows, from which the kind of each column is judged.
    sample: list[Row]
    # The `#` lines above the data, and the column names that the last of them may give.
    preamble: Sequence[str] = ()
    comment_names: list[str] | None = None
    # What the format itself says: the objectives, those maximized, and the limits of feasibility.
    objectives: Sequence[int] = ()
    maximized: Sequence[int] = ()
    constraints: Sequence[str] = ()
    # Limits that a format only suggests. The user's own limit on such a column replaces them.
    assumed_constraints: Sequence[str] = ()
    # Under two header rows, the lower one, whose names are accepted too.
    short_names: Sequence[str] = ()

    def __init__(self) -> None:
        self.notes: list[str] = []

    @property
    def names(self) -> list[str]:
        return self.header or self.comment_names or [""] * self.width

    def label(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def items(self, column: int) -> list[int]:
        """Return the columns that hold this one's numbers: itself, or the items of its lists."""
        return [column]

    def origin(self, column: int) -> int:
        """Return the file's own column that this one is, or is an item of."""
        return column

    @abstractmethod
    def scan(self, columns: Sequence[int]) -> Iterator[Block]:
        """Yield the cells of these columns in every data row, a block at a time."""

    @abstractmethod
    def fetch(self, places: Sequence[int]) -> list[Row]:
        """Return the whole rows at these places, which ascend."""


def fold(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def choose(names: Sequence[str], wanted: str | None, noun: str) -> str:
    """Return the only one of a file's parts, or the one that --sheet names or numbers."""
    found, problem = list(names), f"several {noun}s could hold the solutions"
    if wanted is not None:
        found = [name for name in names if name == wanted]
        found = found or [name for name in names if name.casefold() == wanted.casefold()]
        found = found or [name for i, name in enumerate(names, 1) if str(i) == wanted]
        problem = f"there is no {noun} {quote(wanted)}"
    if len(found) != 1:
        raise ValueError(f"{problem}. Choose one with --sheet: {quote_some(names)}.")
    return found[0]


def quote(cell: Any) -> str:
    """Show a cell in a message: short, and with no control characters."""
    text = str(cell).strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")


def quote_some(cells: Iterable[Any]) -> str:
    return listing(map(quote, cells), last=", ", most=8)
