"""Tables that show in a notebook or the book, and save as CSV or LaTeX."""

from prefcore.tables.study import best_size_table, ranking_table, sets_table, verdict_table
from prefcore.tables.table import Cell, Table

__all__ = ["Cell", "Table", "best_size_table", "ranking_table", "sets_table", "verdict_table"]
