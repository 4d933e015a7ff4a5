"""What Python users call. No search and no mathematics."""
