"""The proof-reader: a verdict for each step of a derivation."""
