"""Assumptions, points that meet them, and deciding a claim under them. The only layer that knows z3."""

from symaoi.logic.assumptions import Assumptions, Decision

__all__ = ["Assumptions", "Decision"]
