"""Single servers, deterministic or random, one in each file."""
