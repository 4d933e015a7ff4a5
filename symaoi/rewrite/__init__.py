"""Terms, rules, steps and the engine that applies them. Knows no queueing."""

from symaoi.rewrite.derivation import Derivation
from symaoi.rewrite.engine import Engine
from symaoi.rewrite.rule import Definition, Premise, Rewrite, Rule
from symaoi.rewrite.step import Hypothesis, Step
from symaoi.rewrite.terms import Exists, Expectation, Inf, Probability, Span, Sup

__all__ = [
    "Definition",
    "Derivation",
    "Engine",
    "Exists",
    "Expectation",
    "Hypothesis",
    "Inf",
    "Premise",
    "Probability",
    "Rewrite",
    "Rule",
    "Span",
    "Step",
    "Sup",
]
