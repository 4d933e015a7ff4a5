"""Extrema of piecewise-affine expressions with symbolic parameters.

An expression is cut into polyhedral cells, with a whole-number variable for each floor. The variables are
eliminated from each cell, which leaves guarded values, and these are merged into one short expression.
"""
