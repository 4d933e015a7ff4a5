"""Inverse problems: solve for epsilon or for a parameter."""
