"""How names are spelt in LaTeX. A name is never taken for LaTeX: what is not plainly a letter is escaped."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symaoi.bounds.result import Result
from symaoi.errors import InputError

Names = Mapping[Any, str]

_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho varrho ell "
    "sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = {name: "\\" + name for name in _GREEK_NAMES.split()} | {"epsilon": r"\varepsilon"}
_ESCAPES = {letter: "\\" + letter for letter in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "’": "'",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030a": "r"}
_NAME = re.compile(r"([A-Za-z]+)(\d*)((?:_[A-Za-z0-9]+)*|_\{[A-Za-z0-9,+-]+\})('*)", re.ASCII)


def escaped(text: str) -> str:
    """Text that pdflatex prints as it is, with no package and in ASCII."""
    return "".join(map(_escaped_letter, unicodedata.normalize("NFC", text)))


def _escaped_letter(letter: str) -> str:
    if letter in _ESCAPES or " " <= letter <= "~":
        return _ESCAPES.get(letter, letter)
    if letter.isspace():
        return " "
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"[U+{ord(letter):04X}]"


def spelling(name: str) -> str:
    r"""lambda is \lambda, l_max is l_{\max}, w1 is w_1, and rate is one italic word."""
    match = _NAME.fullmatch("".join(map(_latin, name)))
    if not match:
        return rf"\text{{{escaped(name)}}}"
    base, digits, rest, primes = match.groups()
    letter = GREEK.get(base) or (base if len(base) == 1 else rf"\mathit{{{base}}}")
    parts = [part for part in (digits, *re.split("[_,]", rest.strip("_{}"))) if part]
    index = ",".join(map(_index, parts))
    return letter + primes + (f"_{index}" if len(index) == 1 else f"_{{{index}}}" if index else "")


def _latin(letter: str) -> str:
    """The name of a Greek letter; any other letter as it is."""
    words = "" if letter.isascii() else unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "")
    if not (match := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", words)):
        return letter
    name = match[2].replace("LAMDA", "LAMBDA").lower()
    name = name.title() if match[1] == "CAPITAL" else name
    return name if name in GREEK else letter


def _index(part: str) -> str:
    if part in ("max", "min"):
        return "\\" + part
    return GREEK.get(part) or (rf"\mathrm{{{part}}}" if re.search("[A-Za-z]{2}", part) else part)


class Notation:
    """The spellings of one document, in which no two names look alike."""

    def __init__(self, terms: Iterable[sp.Basic], names: Names | None = None) -> None:
        self.symbols: dict[str, sp.Symbol] = {}
        self.functions: set[str] = set()
        self.arguments: dict[str, sp.Symbol] = {}
        """The abbreviations that are written as functions, like rho(theta), with their arguments."""
        self._collect(terms)
        if not isinstance(names, Mapping | None):
            raise InputError(f"names must map symbols to their spellings in LaTeX, not {names!r}")
        self.chosen: dict[str, str] = {}
        for key, text in (names or {}).items():
            name = str(getattr(key, "name", key))
            if name in self.chosen and self.chosen[name] != text:
                raise InputError(f"{name} is given two spellings, {self.chosen[name]} and {text}")
            self.chosen[name] = text
        self._spellings: dict[str, str] = {}
        for name, text in self.chosen.items():
            self._choose(name, text)
        # w_1 is spelt before w1, so that it gets the plain subscript.
        for name in sorted(
            {*self.symbols, *self.functions}, key=lambda name: ("_" not in name, len(name), name)
        ):
            self.spell(name)

    @classmethod
    def of_result(cls, result: Result, names: Names | None = None, more: Iterable[sp.Basic] = ()) -> Notation:
        terms = [result.expr, *result.conditions, *result.known.facts, *result.free, *more]
        terms += [*result.definitions, *result.definitions.values()]
        terms += [result.epsilon] if result.epsilon is not None else []
        for step in result.derivation:
            terms += [step.before, step.after]
            terms += [needed.claim for needed in step.hypotheses if not isinstance(needed.claim, str)]
        notation = cls(terms, names)
        thetas = [symbol for symbol in (*result.free, *result.definitions) if _stem(symbol) == "theta"]
        for symbol in result.definitions:
            if _stem(symbol) in ("rho", "sigma") and symbol.name not in notation.chosen:
                used = _used_by(symbol, result.definitions).intersection(thetas)
                if len(used) == 1:
                    notation.arguments[symbol.name] = used.pop()
        return notation

    def spell(self, name: str) -> str:
        if name not in self._spellings:
            as_word = [rf"\mathit{{{name}}}"] * (len(name) > 1 and name.isascii() and name.isalnum())
            self._spellings[name] = self._unused(spelling(name), *as_word)
        return self._spellings[name]

    def reserve(self, *wanted: str) -> str:
        """A spelling for something that has no name: the first that is free."""
        text = self._unused(*wanted)
        self._spellings["\0" + text] = text
        return text

    def numbered(self, letters: str) -> str:
        """The next of z_1, z_2, ..., with the first of the letters that no name starts with."""
        stems = {name.partition("_")[0].rstrip("0123456789") for name in (*self.symbols, *self.functions)}
        letter = next((letter for letter in letters if letter not in stems), letters[0])
        return self.reserve(next(t for n in count(1) if not self.is_taken(t := spelling(f"{letter}_{n}"))))

    def is_taken(self, text: str) -> bool:
        return _bare(text) in map(_bare, self._spellings.values())

    def _unused(self, *wanted: str) -> str:
        text = next((text for text in wanted if not self.is_taken(text)), wanted[-1])
        while self.is_taken(text):
            text += "'"
        return text

    def _choose(self, name: str, text: str) -> None:
        if name not in self.symbols and name not in self.functions:
            known = ", ".join(sorted({*self.symbols, *self.functions})) or "none"
            raise InputError(f"cannot set the spelling of {name!r}: no such symbol (there are: {known})")
        if not isinstance(text, str) or not _is_formula(text):
            raise InputError(
                f"the spelling of {name} must be LaTeX for math mode on one line, with paired braces "
                f"and no $, %, & or #, not {text!r}"
            )
        if self.is_taken(text):
            raise InputError(f"two symbols cannot both be spelt {text}")
        self._spellings[name] = text.strip()

    def _collect(self, terms: Iterable[sp.Basic]) -> None:
        pending, seen = list(terms)[::-1], set()
        while pending:
            if (term := pending.pop()) in seen:
                continue
            seen.add(term)
            pending += term.args
            if isinstance(term, sp.Symbol):
                self.symbols.setdefault(term.name, term)
            elif isinstance(term, AppliedUndef):
                self.functions.add(term.name)


def _stem(symbol: sp.Symbol) -> str:
    return symbol.name.partition("_")[0]


def _used_by(symbol: sp.Symbol, definitions: Mapping[sp.Symbol, sp.Expr]) -> set[sp.Basic]:
    direct = definitions[symbol].free_symbols if symbol in definitions else set()
    return direct.union(*(_used_by(other, definitions) for other in direct))


def _bare(text: str) -> str:
    return re.sub(r"[{}\s]", "", text)


def _is_formula(text: str) -> bool:
    depth, unescaped = 0, re.sub(r"\\[^\\]", "x", text)
    for letter in unescaped:
        depth += (letter == "{") - (letter == "}")
        if depth < 0 or letter in "$%&#\\":
            return False
    return depth == 0 and text.isprintable() and bool(text.strip())
