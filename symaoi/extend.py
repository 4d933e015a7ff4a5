"""What a script needs to add a rule or a model of its own."""

from symaoi.laws.component import argument
from symaoi.models.base import COUNT, DATA, DURATION, LATENCY, NUMBER, RATE, Service, Source
from symaoi.rewrite import Exists, Expectation, Inf, Probability, Rewrite, Rule, Span, Sup
from symaoi.variables import THETA, TIME

__all__ = [
    "COUNT",
    "DATA",
    "DURATION",
    "LATENCY",
    "NUMBER",
    "RATE",
    "THETA",
    "TIME",
    "Exists",
    "Expectation",
    "Inf",
    "Probability",
    "Rewrite",
    "Rule",
    "Service",
    "Source",
    "Span",
    "Sup",
    "argument",
]
