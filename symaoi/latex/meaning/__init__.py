"""From a tree to a sympy term, under what the document says about its names."""
