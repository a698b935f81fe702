"""Formats that can hold several tables or arrays, among which --sheet chooses."""
