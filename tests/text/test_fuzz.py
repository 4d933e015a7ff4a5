"""Any text ends in a reading or an InputError. SYMAOI_FUZZ sets the number of examples."""

import os
from fractions import Fraction

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symaoi import InputError
from symaoi.models.catalogue import built_in
from symaoi.problems.echo import model_lines
from symaoi.problems.problem import Problem
from symaoi.text.expression import to_expression
from symaoi.text.reader import Reader

many = settings(max_examples=int(os.environ.get("SYMAOI_FUZZ", 150)))

LEAVES = [
    "0",
    "1",
    "2",
    "1.5",
    "1e-3",
    "1e400",
    "-1",
    "oo",
    "a",
    "b",
    "s",
    "t",
    "theta",
    "λ",
    "True",
    "50%",
    "2ms",
    "1kb",
    "2s",
    "1/ms",
    "3Mb/s",
    "'2s'",
    "[]",
    "()",
]
PIECES = [
    *LEAVES,
    *"+-*/^(),=<>&|~[]{}%_.;'\" ",
    "<=",
    "**",
    "²",
    "^+",
    "⌈",
    "⌉",
    "ms",
    "min",
    "Max(",
    "Rate(",
]
CALLS = [
    "Max",
    "Min",
    "floor",
    "ceil",
    "exp",
    "log",
    "sqrt",
    "abs",
    "And",
    "Not",
    "Eq",
    "Rational",
    "Matrix",
    "Piecewise",
]


def _grow(inner):
    listed = st.lists(inner, max_size=3).map(", ".join)
    operators = st.sampled_from(["+", "-", "*", "/", "^", " ", "<", "=", "&"])
    return (
        st.builds("({}{}{})".format, inner, operators, inner)
        | st.builds("{}({})".format, st.sampled_from(CALLS), listed)
        | st.builds("Piecewise(({}, {} < {}), ({}, True))".format, inner, inner, inner, inner)
        | listed.map("[{}]".format)
    )


expressions = st.recursive(st.sampled_from(LEAVES), _grow, max_leaves=6)
SOURCES = [
    "Periodic({}, {}, jitter={})",
    "Sporadic({}, {}, {})",
    "Envelopes({}, {}, {})",
    "Renewal({}, Uniform({}, {}))",
    "MgfSource({}, {}, {})",
    "Poisson(l, w)",
]
SERVICES = [
    "TDMA({}, {}, {})",
    "Tandem(Lossy(Rate({}), {}), repeat={})",
    "OnOff(p_on={}, burstiness={}, mean_rate={})",
    "MarkovChannel([[-{0}, {0}], [{1}, -{1}]], [0, {2}])",
    "Slotted(Discrete([{0}, {1}], [{2}, 1 - {2}]), 1)",
    "Rate(c)",
]


def _filled(templates):
    argument = st.sampled_from(["a", "b", "s", "1", "2", "a", "b"]) | expressions
    return st.builds(str.format, st.sampled_from(templates), argument, argument, argument)


def _ends_cleanly(action):
    try:
        return action() is not None
    except InputError as error:
        return 0 < len(str(error)) < 1000


@many
@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | expressions)
def test_any_text(text):
    assert _ends_cleanly(lambda: Reader(text, built_in()).one())


@many
@given(st.sampled_from(sorted(built_in())), st.lists(expressions | _filled(SERVICES), max_size=4))
def test_any_arguments_of_any_model(name, arguments):
    assert _ends_cleanly(lambda: Reader(f"{name}({', '.join(arguments)})", built_in()).one())


@many
@given(
    _filled(SOURCES),
    _filled(SERVICES),
    st.lists(st.builds("{} < {}".format, expressions, expressions), max_size=1),
    st.dictionaries(st.sampled_from("abs"), expressions),
)
def test_any_problem(source, service, assume, values):
    assert _ends_cleanly(lambda: model_lines(Problem(source, service, assume=assume, values=values)))


def _arithmetic(inner):
    """Text with only the brackets that precedence needs, its value, and how tightly it binds."""

    def join(left, operator, right):
        level = 1 if operator in "+-" else 2
        if operator == "/" and right[1] == 0:
            return left
        first = left[0] if left[2] >= level else f"({left[0]})"
        second = right[0] if right[2] > level else f"({right[0]})"
        x, y = left[1], right[1]
        return (
            f"{first} {operator} {second}",
            {"+": x + y, "-": x - y, "*": x * y, "/": y and x / y}[operator],
            level,
        )

    return st.builds(join, inner, st.sampled_from("+-*/"), inner)


@many
@given(
    st.recursive(
        st.integers(-9, 99).map(lambda n: (str(n / 10), Fraction(n, 10), 3)), _arithmetic, max_leaves=8
    )
)
def test_arithmetic_agrees_with_fractions(case):
    assert to_expression(case[0]) == sp.Rational(case[1])
