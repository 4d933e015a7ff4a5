"""From tokens to the symbols that they print, and from those to a tree."""
