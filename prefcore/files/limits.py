"""How large an input may be."""

MAX_ROWS = 50_000_000
MAX_COLUMNS = 20_000
MAX_BYTES = 4 * 2**30
MAX_LINE_BYTES = 4 * 2**20
# For `check_growth`: gzip, xz, bzip2 and zip shrink a table this far only if its rows are alike.
MAX_PACKING = 500


def check_size(*, rows: int = 0, columns: int = 0, size: int = 0, line: int = 0) -> None:
    """Refuse an input that is past a limit. `size` and `line` are in bytes, decompressed."""
    for amount, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (size, MAX_BYTES, "bytes once decompressed"),
        (line, MAX_LINE_BYTES, "bytes in one line"),
    ):
        if amount > limit:
            raise ValueError(
                f"it is past the limit of {limit:,} {what}. Check that this is the right file; "
                "if it is, split it or leave out columns that you do not need."
            )
