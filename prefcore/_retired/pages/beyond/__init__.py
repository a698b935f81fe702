"""One module a page: its comparisons, the rules for its verdicts, and what it shows."""
