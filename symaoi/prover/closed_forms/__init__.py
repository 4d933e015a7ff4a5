"""Closed forms of sums, integrals and extrema."""
