"""Age-of-Information bounds in min-plus network calculus."""
