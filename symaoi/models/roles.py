"""The kinds of argument that models have, each with its range and dimension."""

from __future__ import annotations

from symaoi.laws.component import Role
from symaoi.variables import THETA, TIME

DATA = Role("positive", (0, 1))
DATA_OR_ZERO = Role("nonnegative", (0, 1))
DURATION = Role("positive", (1, 0))
PERIOD = Role("positive", (1, 0), period=True)
LATENCY = Role("nonnegative", (1, 0))
RATE = Role("positive", (-1, 1))
RATE_OR_ZERO = Role("nonnegative", (-1, 1))
FREQUENCY = Role("positive", (-1, 0))
COUNT = Role("count")
NUMBER = Role("positive")
CURVE = Role("real", (0, 1), variable=TIME)
RATES = Role("nonnegative", (-1, 1), depth=1)
GENERATOR = Role("real", (-1, 0), depth=2)
SIGMA = Role("real", (0, 1), variable=THETA)
RHO = Role("real", (-1, 1), variable=THETA)
THETA_MAX = Role("positive", (0, -1))
