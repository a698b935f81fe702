"""Run any algorithm: its budget, its archive, the two loops, workers and resuming."""
