"""Reading the mathematics of a LaTeX document. TeX is never run."""
