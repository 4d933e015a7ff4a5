"""One derived bound at many points at once."""
