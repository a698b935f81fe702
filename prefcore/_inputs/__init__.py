"""What users' own numbers need: names, units, ties, extreme magnitudes, and signs of a slip."""
