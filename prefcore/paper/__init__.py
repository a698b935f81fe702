"""Tanabe's GECCO 2023 study: its plan, our results, and the numbers that it printed."""

from prefcore.paper.design import plan, table_budgets, three_sets
from prefcore.paper.stored import results

__all__ = ["plan", "results", "table_budgets", "three_sets"]
