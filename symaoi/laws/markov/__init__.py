"""Flows and channels that a Markov chain modulates."""
