"""Assumptions, and deciding a claim under them. The only layer that knows z3."""

from symaoi.logic.assumptions import Assumptions, Decision
from symaoi.logic.connectives import AllOf, AnyOf

__all__ = ["AllOf", "AnyOf", "Assumptions", "Decision"]
