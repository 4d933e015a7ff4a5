"""Distributions and random processes. Each states its own bounds, so nobody else asks what kind it is."""
