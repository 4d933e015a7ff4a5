"""How wide TeX sets a formula: its spacing rules (The TeXbook, appendix G) over 10 pt Computer Modern.

The widths were measured with pdflatex. Kerning is left out, and an unknown command counts as a wide letter.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

DISPLAY, TEXT, SCRIPT, SCRIPTSCRIPT = range(4)
_SCALES = (1.0, 1.0, 0.81, 0.72)
_MU = 10 / 18


def _table(listing: str) -> dict[str, float]:
    words = listing.split()
    return dict(zip(words[::2], map(float, words[1::2]), strict=True))


_WIDTHS = _table(r"""
    a 5.3 b 4.3 c 4.3 d 5.2 e 4.7 f 6.0 g 5.1 h 5.8 i 3.4 j 4.7 k 5.5 l 3.2 m 8.8 n 6.0 o 4.8 p 5.0 q 4.8
    r 4.8 s 4.7 t 3.6 u 5.7 v 5.2 w 7.4 x 5.7 y 5.3 z 5.1 A 7.5 B 8.1 C 7.9 D 8.6 E 8.0 F 7.8 G 7.9 H 9.1
    I 5.2 J 6.5 K 9.2 L 6.8 M 10.8 N 9.1 O 7.9 P 7.8 Q 7.9 R 7.7 S 6.7 T 7.2 U 7.9 V 8.1 W 10.8 X 9.1 Y 8.0
    Z 7.5 0 5 1 5 2 5 3 5 4 5 5 5 6 5 7 5 8 5 9 5 ( 3.9 ) 3.9 [ 2.8 ] 2.8 / 5 | 2.8 , 2.8 . 2.8 : 2.8 ; 2.8
    ! 2.8 ' 2.8 * 5 \Delta 8.3 \Gamma 6.3 \Lambda 6.9 \alpha 6.4 \beta 6.2 \chi 6.3 \delta 4.8 \ell 4.2
    \eta 5.3 \gamma 5.7 \iota 3.5 \kappa 5.8 \lambda 5.8 \mu 6.0 \nu 5.6 \omega 6.6 \phi 6.0 \pi 6.1 \psi 6.9
    \rho 5.2 \sigma 6.1 \tau 5.5 \theta 5.0 \varepsilon 4.7 \varphi 6.5 \xi 4.8 \zeta 5.1 \{ 5 \} 5
    \lceil 4.4 \rceil 4.4 \lfloor 4.4 \rfloor 4.4 \lvert 2.8 \rvert 2.8 \in 6.7 \cdot 2.8 \infty 10
    \exists 5.6 \forall 5.6 \neg 6.7 \dots 13.3 \Rightarrow 10 \sum 14.4 \prod 12.8 \int 10
""")
_UPRIGHT = _table("""
    c 4.4 e 4.4 z 4.4 f 3.8 i 2.8 j 3.1 l 2.8 m 8.3 r 3.9 s 3.9 t 3.9 w 7.4 a 5 o 5 g 5 k 5.3 x 5.3
    E 6.8 P 6.8 M 9.2 W 10.4 ( 3.9 ) 3.9 , 2.8 . 2.8 % 8.3 & 7.8 + 7.8 = 7.8 @ 7.8 # 8.3
""") | {" ": 3.4}
_SPACES = {r"\,": 1.7, r"\:": 2.2, r"\;": 2.8, r"\!": -1.7, "\\ ": 3.4, "~": 3.4, r"\quad": 10, r"\qquad": 20}
_SIZED = {
    "big": (4.6, 4.2, 5.8, 4.7),
    "Big": (6.0, 4.7, 6.7, 5.3),
    "bigg": (7.4, 5.3, 7.5, 5.8),
    "Bigg": (7.9, 5.8, 8.1, 6.4),
}
_WORDS_WITH_LIMITS = (r"\sup", r"\inf", r"\max", r"\min", r"\lim")
_WORDS = (*_WORDS_WITH_LIMITS, r"\ln", r"\log", r"\exp")
_KINDS = {
    token: kind
    for kind, tokens in {
        "bin": r"+ - \cdot \times \otimes \oslash \wedge \vee",
        "rel": r"= < > : \le \ge \ne \leq \geq \neq \in \Rightarrow \to \mid",
        "open": r"( [ \{ \lceil \lfloor \lvert",
        "close": r") ] \} \rceil \rfloor \rvert !",
        "punct": ", ;",
        "op": r"\sum \prod \int " + " ".join(_WORDS),
    }.items()
    for token in tokens.split()
}
_UPRIGHT_FONTS = (r"\text", r"\mathrm", r"\mathit", r"\mathsf", r"\mathbb", r"\operatorname")
_DECORATIONS = re.compile(r"\\(math[a-z]+|bar|hat|tilde|dot|vec|wide[a-z]+|overline|underline|boldsymbol)")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S", re.DOTALL)


@dataclass(frozen=True)
class Atom:
    """A piece of a formula that no line break can enter, and its class in TeX's spacing rules."""

    start: int
    end: int
    kind: str
    width: float
    gap: float
    """The space that TeX puts before it."""


@lru_cache(maxsize=8192)
def width(tex: str, style: int = DISPLAY) -> float:
    return sum(atom.gap + atom.width for atom in atoms(tex, style))


def atoms(tex: str, style: int = DISPLAY) -> list[Atom]:
    scanner, found = _Scanner(tex, style), []
    last = "start"
    while match := _TOKEN.search(tex, scanner.at):
        kind, size = scanner.atom()
        if kind == "bin" and last in ("start", "bin", "op", "rel", "open", "punct"):
            kind = "sign"
        found.append(Atom(match.start(), scanner.at, kind, size, _gap(last, kind, style)))
        last = last if kind == "space" else kind
    return found


def _gap(left: str, right: str, style: int) -> float:
    if left in ("start", "open") or right == "space":
        return 0
    if "op" in (left, right) and {left, right} <= {"op", "ord", "sign", "close"} and right != "close":
        return 3 * _MU * _SCALES[style]
    if style >= SCRIPT:
        return 0
    if left == "punct":
        return 3 * _MU
    if right in ("close", "punct") or left == right == "rel":
        return 0
    if "rel" in (left, right):
        return 5 * _MU
    return 4 * _MU if "bin" in (left, right) else 3 * _MU if "inner" in (left, right) else 0


class _Scanner:
    def __init__(self, tex: str, style: int) -> None:
        self.tex, self.style, self.at = tex, style, 0

    def atom(self) -> tuple[str, float]:
        """Read one atom with its scripts."""
        first = self._peek()
        kind, size = ("ord", 0.0) if first in ("_", "^") else self._nucleus()
        scripts = []
        while self._peek() in ("_", "^"):
            self._token()
            scripts.append(width(self._argument(), min(max(self.style, TEXT) + 1, SCRIPTSCRIPT)))
        if self.style == DISPLAY and first in (r"\sum", r"\prod", *_WORDS_WITH_LIMITS):
            return kind, max([size, *scripts])
        return kind, size + (max(scripts) + 0.5 if scripts else 0)

    def _nucleus(self) -> tuple[str, float]:
        if self._peek() == "{":
            return "ord", width(self._argument(), self.style)
        token, scale = self._token(), _SCALES[self.style]
        if token in _SPACES:
            return "space", _SPACES[token]
        if token in _WORDS:
            return "op", _upright(token[1:]) * scale
        if token in _UPRIGHT_FONTS:
            return "op" if token == r"\operatorname" else "ord", _upright(self._argument()) * scale
        if token[1:-1] in _SIZED and token[-1] in "lr":
            shape = {"(": 0, ")": 0, "[": 1, "]": 1, r"\{": 2, r"\}": 2}.get(self._token(), 3)
            return "open" if token[-1] == "l" else "close", _SIZED[token[1:-1]][shape]
        if token in (r"\frac", r"\binom"):
            inner = min(self.style + 1, SCRIPTSCRIPT)
            stack = max(width(self._argument(), inner), width(self._argument(), inner))
            return "ord", stack + (2.4 if token == r"\frac" else 14.7)
        if token == r"\sqrt":
            return "ord", 10 * scale + width(self._argument(), self.style)
        if token == r"\overset":
            return "rel", max(width(self._argument(), SCRIPT), width(self._argument(), self.style))
        if token == r"\left":
            self._token()
            inside = self._until(r"\left", r"\right")
            self._token()
            return "inner", 18 + width(inside, self.style)
        if token == r"\begin":
            return "inner", self._array()
        if _DECORATIONS.fullmatch(token):
            return "ord", 1.15 * width(self._argument(), self.style)
        return _KINDS.get(token, "ord"), _WIDTHS.get(token, 7.8) * scale

    def _array(self) -> float:
        name = self._argument()
        rows: list[list[str]] = [[""]]
        cells = _Scanner(self._until(r"\begin", r"\end"), TEXT)
        self._argument()
        while token := cells._peek():
            start = cells.at
            cells.atom()
            if token == "\\\\":
                rows.append([""])
            elif token == "&":
                rows[-1].append("")
            else:
                rows[-1][-1] += cells.tex[start : cells.at]
        columns = range(max(map(len, rows)))
        total = sum(10 + max(width(row[i], TEXT) for row in rows if i < len(row)) for i in columns)
        return total + (0.1 if name == "cases" else 7.5)

    def _peek(self) -> str:
        match = _TOKEN.search(self.tex, self.at)
        return match[0] if match else ""

    def _token(self) -> str:
        match = _TOKEN.search(self.tex, self.at)
        self.at = match.end() if match else len(self.tex)
        return match[0] if match else ""

    def _argument(self) -> str:
        token = self._token()
        return self._until("{", "}") if token == "{" else token

    def _until(self, opening: str, closing: str) -> str:
        start, depth = self.at, 1
        while depth and (token := self._token()):
            depth += (token == opening) - (token == closing)
        return self.tex[start : self.at - (0 if depth else len(closing))]


def _upright(text: str) -> float:
    letters = re.sub(r"\\text[a-z]+\{\}", "M", text).replace("\\", "")
    return sum(_UPRIGHT.get(letter, 7.6 if letter.isupper() else 5.6) for letter in letters)
