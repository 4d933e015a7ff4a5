"""The worst-case analysis, for deterministic sources and services."""
