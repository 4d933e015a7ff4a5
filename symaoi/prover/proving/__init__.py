"""Proofs about terms with binders and means. Each names the rules that it used."""
