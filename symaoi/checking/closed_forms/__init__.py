"""Closed forms of sums, integrals, limits and extrema."""
