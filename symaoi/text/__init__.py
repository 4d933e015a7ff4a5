"""Reading the model language: expressions, units and files."""
