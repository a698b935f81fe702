"""What the notebooks on the paper's three questions show. Not part of the public API."""
