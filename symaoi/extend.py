"""What a script needs to add a rule or a model of its own."""

from symaoi.laws.component import argument
from symaoi.models.base import Service, Source
from symaoi.models.roles import COUNT, DATA, DURATION, LATENCY, NUMBER, RATE
from symaoi.models.schedulers.scheduler import Scheduler
from symaoi.rewrite import Rewrite, Rule
from symaoi.terms.binders import Exists, Inf, Span, Sup
from symaoi.terms.probability import Expectation, Probability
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
    "Scheduler",
    "Service",
    "Source",
    "Span",
    "Sup",
    "argument",
]
