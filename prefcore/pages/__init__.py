"""What the notebooks show. Not part of the public API."""
