"""Exact manipulation of terms: fractions, normal forms, domains and roots."""
