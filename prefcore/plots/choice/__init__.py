"""A page on which a person chooses among designs. `prefcore.plots.explorer` has its public name."""
