"""What makes the core fast. `prefcore.textbook` says the same in plain NumPy."""
