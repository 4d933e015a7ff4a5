"""TeX's part of the work: tokens, macros, conditionals and files."""
