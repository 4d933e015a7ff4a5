"""Exact manipulation of terms: fractions, normal forms, domains, roots and limits."""
