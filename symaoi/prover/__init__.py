"""Is this step true under these facts? Proved, refuted at a point, or open. Knows no LaTeX."""
