"""Piecewise-affine, ultimately periodic curves, and the min-plus operations on them."""
