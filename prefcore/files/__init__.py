"""Read evaluated solutions from the files that optimizers and spreadsheets write."""

from prefcore.files.reader import SolutionFile, read_solutions

__all__ = ["SolutionFile", "read_solutions"]
