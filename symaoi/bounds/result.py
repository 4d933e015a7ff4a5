"""What a strategy is asked, and what it hands back."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp

from symaoi.bounds.metrics import AGE
from symaoi.errors import InputError
from symaoi.logic import Assumptions
from symaoi.models.base import Loss, Service, Source
from symaoi.models.hop import Hop
from symaoi.models.stretch import Stretch
from symaoi.rewrite import Derivation, Engine, Rule
from symaoi.rules.metrics import Metric
from symaoi.terms.building import written_out


@dataclass(frozen=True)
class Question:
    """A system without units. Each name is one symbol, whose flags (positive, integer, ...) are its range."""

    source: Source
    service: Service
    metric: Metric = AGE
    known: Assumptions = field(default_factory=Assumptions)
    """The user's assumptions and the models' own requirements."""
    rules: tuple[Rule, ...] = ()
    """The user's own rules."""
    taken: frozenset[str] = frozenset()
    """Names of the user's that were replaced by their values. New symbols avoid them too."""
    mean: bool = False
    """Whether the metric's mean is asked for, and not a level that it seldom exceeds."""

    @property
    def symbols(self) -> set[sp.Symbol]:
        return self.source.symbols() | self.service.symbols()

    @property
    def loss(self) -> Loss:
        """As far as the metric sees it: for delay and backlog, what is sent is gone."""
        loss = self.service.loss if self.metric.tracks_freshness else Loss()
        if loss != Loss() and self.source.largest_packet == 0:
            raise InputError("Lossy loses whole packets, but the source is fluid: give their size as packet=")
        return loss

    @property
    def is_random(self) -> bool:
        return self.source.is_random or self.service.is_random or self.loss.probability != 0

    @property
    def needs_epsilon(self) -> bool:
        return self.is_random and not self.mean

    def refuse_undefined_metric(self) -> None:
        dropping = next((one for one in self.service._services() if one._drops_updates), None)
        if dropping is not None and not self.metric.tracks_freshness:
            raise InputError(
                f"{type(dropping).__name__} drops updates, so it has no {self.metric.words}: ask for the age"
            )

    def hop(self, stage: Service) -> Hop:
        return stage.hop(self.source.largest_packet)

    def stretch(self, stage: Service) -> Stretch:
        return stage._stretch(self.source.largest_packet)

    def engine(self, trust: bool = False) -> Engine:
        symbols = self.symbols
        symbols.update(*(fact.free_symbols for fact in self.known.facts))
        return Engine(self.known, self.taken | {symbol.name for symbol in symbols}, trust, self.rules)


@dataclass(frozen=True)
class Part:
    """A simpler question, on whose answer a result rests."""

    question: Question
    result: Result


@dataclass(frozen=True)
class Result:
    """metric <= expr: always if `epsilon` is None, else at each fixed time but for that probability.

    With `mean`, the metric's mean is at most `expr`.
    It holds for all values of the `free` parameters that meet the `conditions`.
    """

    metric: Metric
    method: str
    expr: sp.Expr
    derivation: Derivation
    known: Assumptions
    """What was assumed from the start; not repeated among the conditions."""
    conditions: tuple[sp.Basic, ...] = ()
    definitions: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """Abbreviations in `expr` and `conditions`. One may use another, in any order, without a cycle."""
    free: tuple[sp.Symbol, ...] = ()
    """Each is positive, or else a non-negative integer, as its flags say."""
    epsilon: sp.Symbol | None = None
    exact: bool = False
    regimes: dict[str, sp.Expr] = field(default_factory=dict)
    """For age, the two terms of which `expr` is the larger: "congestion" and "idle"."""
    dimensions: dict[sp.Symbol, tuple[int, int]] = field(default_factory=dict)
    """The powers of (time, data) of the symbols that the engine introduced; pure numbers are left out."""
    notes: tuple[str, ...] = ()
    special_cases: tuple[sp.Basic, ...] = ()
    """Where one of these holds, a derivation with numbers goes another way and may give another value."""
    roles: dict[str, str] = field(default_factory=dict)
    """As the engine has them."""
    taken: frozenset[str] = frozenset()
    """The user's names, of which some may not be in any step."""
    origin: Result | None = None
    """The result from which `optimize` made this one."""
    mean: bool = False
    shares: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    """The free parameters that are shares of a probability, each with that probability."""
    parts: tuple[Part, ...] = ()
    """Their derivations, one after the other, begin this one."""

    @property
    def is_worst_case(self) -> bool:
        return self.epsilon is None and not self.mean

    @property
    def subject(self) -> str:
        return "mean " * self.mean + self.metric.words

    def engine(self, known: Assumptions) -> Engine:
        """For further steps, whose new names avoid all that are in use."""
        terms = [side for step in self.derivation for side in (step.before, step.after)]
        terms += [self.expr, *self.conditions, *self.definitions.values(), *self.known.facts]
        symbols = sp.Tuple(*terms, *self.definitions, *self.free).atoms(sp.Symbol)
        return Engine(known, {*(symbol.name for symbol in symbols), *self.roles, *self.taken})

    def expand(self, term: sp.Basic) -> sp.Basic:
        """The term with every abbreviation written out."""
        return written_out(term, self.definitions)
