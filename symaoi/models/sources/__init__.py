"""Sources of updates, one in each file."""
