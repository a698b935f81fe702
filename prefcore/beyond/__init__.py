"""The questions that the paper leaves open: their plans, stored results and analysis."""
