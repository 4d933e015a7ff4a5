"""A problem as the user poses it: read, checked, freed of units, and solved."""
