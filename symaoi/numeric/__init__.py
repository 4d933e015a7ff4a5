"""Optimising and enclosing a derived bound."""
