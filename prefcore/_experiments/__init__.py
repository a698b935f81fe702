"""From a table of experiments to the next ones, and to what lies beneath its noise.

`suggest` and `estimate` are imported with prefcore, so they load pandas and SciPy only when called.
"""
