"""Proofs about terms without sums, integrals, extrema or probabilities."""
