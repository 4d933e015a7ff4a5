"""A term's value at a point: exact, in a ball that holds it, or estimated."""
