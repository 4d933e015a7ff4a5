"""Eliminating free parameters in closed form."""
