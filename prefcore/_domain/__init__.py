"""Which designs may be evaluated: within the bounds, on the grids, and keeping the rules."""
