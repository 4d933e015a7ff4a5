"""Proofs of relations between terms. Each names the rules that it used."""
