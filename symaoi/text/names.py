"""The one spelling of each name, and suggestions for misspelt ones."""

import re
import unicodedata
from collections.abc import Iterable

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau "
    "upsilon phi chi psi omega"
)
_SMALL = dict(zip("αβγδεζηθικλμνξοπρςστυφχψω", _GREEK_NAMES.split(), strict=True))
GREEK = {
    **_SMALL,
    **{letter.upper(): name.capitalize() for letter, name in _SMALL.items()},
    **{"µ": "mu", "ϵ": "epsilon", "ϑ": "theta", "ϕ": "phi", "ϱ": "rho", "ℓ": "ell"},
}
UPRIGHT = {
    code: letter
    for code in (*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), 0x210E)
    if (letter := unicodedata.normalize("NFKC", chr(code))).isascii() or letter in GREEK
}
"""The italic letters that come with a formula pasted from a PDF or from Word."""
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SAME = {"lambda_": "lambda", "varepsilon": "epsilon", "μs": "us", "µs": "us", "μsec": "us", "µsec": "us"}

LATER_MODELS = frozenset(
    {"Alternate", "Delay", "Duplicate", "Latest", "ServiceTime", "TokenBucket", "Window"}
)
"""What was written for the first release may use these names for symbols, or for models of its own."""


def plain_name(typed: str) -> str:
    """λ and \\lambda are lambda; τ₀ and τ_{0} are tau_0."""
    name = re.sub(r"[\\{}]", "", typed.translate(UPRIGHT))
    name = re.sub("_?([₀-₉]+)", lambda digits: "_" + digits[1].translate(_SUBSCRIPTS), name)
    return _SAME.get(name) or "".join(GREEK.get(letter, letter) for letter in name)


def folded(model: str) -> str:
    """The same for OnOff, onoff and on_off."""
    return model.replace("_", "").lower()


def is_word(name: str) -> bool:
    """Whether it reads as a word, and not as a letter with perhaps an index."""
    return len(name) > 1 and name.isalpha() and name not in GREEK.values()


def closest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    from difflib import get_close_matches

    lowered = {option.lower(): option for option in sorted(known, reverse=True) if option != name}
    matches = get_close_matches(name.lower()[:100], lowered, 1, cutoff)
    return lowered[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A clause to end a message with, or nothing."""
    match = closest(name, known, cutoff)
    return f"; did you mean {match}?" if match else ""


def choices(name: str, known: Iterable[str]) -> str:
    """A clause that suggests the nearest of the known names, or else lists them."""
    options = list(known)
    return did_you_mean(name, options) or (f"; choose from {', '.join(options)}" if options else "")


def shorten(value: object, most: int = 80) -> str:
    text = str(value)
    return text if len(text) <= most else text[: most - 3] + "..."
