"""From the rows and columns of displays to chains of relations."""
