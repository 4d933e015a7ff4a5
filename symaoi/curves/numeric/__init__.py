"""Curves of numbers alone, in exact rational arithmetic and without the solver.

The representation and the periods of results follow Bouillard and Thierry, "An algorithmic toolbox for
network calculus" (2008).
"""
