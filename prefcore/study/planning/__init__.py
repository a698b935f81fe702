"""From the keys of a plan to its cells: what is run, and what is measured of it."""
