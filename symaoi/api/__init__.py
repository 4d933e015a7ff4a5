"""Between the user and the mathematics: problems as they are posed, and bounds as they are handed out."""
