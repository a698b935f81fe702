"""Keep a search in a file, and go on from it."""
