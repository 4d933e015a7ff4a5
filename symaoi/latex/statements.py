"""What the reader makes of a document: one step for each relation of each chain.

Terms are sympy expressions. A symbol's flags are its range, and within one step a name is one free
symbol. Undefined functions are real-valued. Sums, products, integrals, limits and derivatives are left
unevaluated; a sum whose upper end lies below its lower end is meant to be empty.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import sympy as sp

Relation = Literal["=", "!=", "<", "<=", ">", ">=", ":=", "=:", "approx", "in", "=>", "<==", "<=>"]
"""`:=` defines its left side and `=:` its right. `approx` is any loose relation, such as ~ or <<.

The sides of `=>`, `<==` and `<=>` are claims. For `in`, `right` is the claim that `left` lies in the set.
"""


@dataclass(frozen=True)
class Place:
    file: str
    line: int
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Let:
    """`left` stands for `right`. It is a real symbol, or a function applied to its parameters."""

    place: Place
    left: sp.Expr
    right: sp.Expr
    needs: tuple[sp.Basic, ...] = ()
    """What must hold for `right`, as it was typed, to have a value."""


@dataclass(frozen=True)
class ModelBound:
    """`left` is the quantity that `model`, such as "age(Periodic(l, w), Rate(c))", bounds."""

    place: Place
    left: sp.Expr
    model: str


@dataclass(frozen=True)
class Scope:
    """The directives in force, over the same symbols as the step that they belong to."""

    assumptions: tuple[sp.Basic, ...] = ()
    lets: tuple[Let, ...] = ()
    """In the order given, the last one for each name; none is circular, and none is put in yet."""
    functions: frozenset[str] = frozenset()
    integers: frozenset[str] = frozenset()
    reals: frozenset[str] = frozenset()
    bounds: tuple[ModelBound, ...] = ()
    readings: tuple[str, ...] = ()
    """How ambiguous notation in the directives was read. Each step's own `readings` include these."""
    resets: int = 0
    """How many `reset` directives came before."""


@dataclass(frozen=True)
class Claim:
    """One relation of a chain. Its left side is the right side of the step before it in the chain."""

    place: Place
    """Where the relation sign stands."""
    source: str
    label: str | None
    chain: int
    position: int
    left: sp.Basic
    relation: Relation
    right: sp.Basic
    scope: Scope = Scope()
    conditions: tuple[sp.Basic, ...] = ()
    """The "for all", "if" and "where" clauses beside the chain: the step is claimed where they hold."""
    needs: tuple[sp.Basic, ...] = ()
    """What must hold for both sides, as they were typed, to have a value.

    sympy cancels (a - b)/(a - b) to 1, so `a - b != 0` is kept here, as are the domains of logarithms
    and roots. What the symbols' flags already settle is left out.
    """
    readings: tuple[str, ...] = ()
    """The choices made where the notation is ambiguous, as sentences for the author."""
    annotation: str | None = None
    """The author's reason or mark: the text over the relation, or beside the row."""
    rivals: tuple[Claim, ...] = ()
    """The step under the other readings of notation such as a/bc. It is false only if they all are."""
    definition: Let | None = None
    """For f(x, y) = ..., the same two sides over real x and y, so that f can be taken anywhere."""
    section: int = 0


@dataclass(frozen=True)
class Unread:
    """A step that was not understood."""

    place: Place
    source: str
    label: str | None
    chain: int
    position: int
    token: str
    token_place: Place
    reason: str
    """A whole message, which names the token."""


Step = Claim | Unread


@dataclass(frozen=True)
class Mention:
    """A relation in the prose, such as $r < R$. It is no step, and proves nothing."""

    place: Place
    left: sp.Basic
    relation: Relation
    right: sp.Basic
    after_step: int
    """How many steps come before it."""
    section: int


@dataclass(frozen=True)
class Document:
    steps: tuple[Step, ...]
    warnings: tuple[str, ...] = ()
    """What was skipped, such as a display with no relation, each with its place."""
    mentions: tuple[Mention, ...] = ()
    files: tuple[str, ...] = ()
    """Every file that was read, including those with only macros."""
