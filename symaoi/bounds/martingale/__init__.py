"""The method of Doob's inequality."""
