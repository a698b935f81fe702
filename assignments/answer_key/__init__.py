"""What the hidden tests of the assignments compare an answer with. Not for students."""
