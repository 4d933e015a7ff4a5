"""Results and derivations as terminal text, JSON, LaTeX and Markdown."""
