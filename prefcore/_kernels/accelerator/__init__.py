"""Halve the wait for a first run, by extending classes that numba does not document."""
