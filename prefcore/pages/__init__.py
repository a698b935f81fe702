"""The paper's numbered figures and tables: which part of the results each shows, and its caption.

Nothing is analyzed here. Of the paper's six algorithms a chapter shows R-NSGA-II, and its
supplement the rest. Of any other choice it shows all. A caption names the problems and settings
that its figure leaves out. Printed values appear only beside results whose settings, statistics
and indicator are the paper's.
"""

from prefcore.pages.best_sizes import (
    open_with_best_sizes,
    show_best_sizes,
    show_progress,
    show_rankings,
    show_wins,
    why_unranked,
)
from prefcore.pages.plans import basis_of, say_plan, self_sizing
from prefcore.pages.three_sets import show_ratios, show_set_scores, show_solution_sets, why_unfair

__all__ = [
    "basis_of",
    "open_with_best_sizes",
    "say_plan",
    "self_sizing",
    "show_best_sizes",
    "show_progress",
    "show_rankings",
    "show_ratios",
    "show_set_scores",
    "show_solution_sets",
    "show_wins",
    "why_unfair",
    "why_unranked",
]
