"""How large an input may be. docs/reference/limits.md explains each limit."""

MOST_FILE_BYTES = 20_000_000
MOST_CHARACTERS = 200_000
"""In one piece of model text."""
MOST_NESTING = 40
"""Brackets, signs and powers inside one another."""
MOST_NUMBER_DIGITS = 1_200
"""In the numerator or denominator of a number in a model."""
MOST_EPSILON_DIGITS = 1_000_000
MOST_EXPONENT = 100
"""Of a power whose base is not a number."""
MOST_SYMBOLS = 500
MOST_DIGITS = 1_000
"""Of a printed value."""
MOST_POINTS = 10_000_000
"""Of a sweep."""
MOST_SERIES = 100
MOST_LOSSY_HOPS = 10_000
"""Their joint loss is an exact power."""
MOST_SIMULATED_HOPS = 1000
MOST_SIMULATED_FLOWS = 10_000
