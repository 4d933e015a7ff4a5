"""A document that is judged again after an edit gets the report of a first run."""

import random
import re
from dataclasses import replace

import pytest

from symaoi import InputError
from symaoi.checking.judge import judged
from symaoi.checking.precedents import Precedents
from symaoi.latex.document import read_document
from tests.checking.corpus import DERIVATIONS, PASSAGES, STANDING, UNPROVED, some_quick

FAR = "\nNothing here matters. Nor here. Nor in this sentence. Nor in that one.\n\n"
MINIMUM = r"Then \[ \min\{r, R\} + r = 2r \]"
SENTENCES = (
    "Some words.",
    "Assume $x < 1$.",
    "Let $a = 2$.",
    "Let $n$ be the largest index that fits.",
    "Take $n = 0$.",
    r"\section{Next}",
    "By Chernoff's bound,",
    r"% symaoi: real x",
    r"% symaoi: reset",
    r"\[ \max\{r, R\} + r = R + r \]",
)


def judged_again(text, precedents):
    """The steps, which are compared with those of a first run."""

    def outcome(*precedents):
        try:
            return list(judged(read_document(text=text), *precedents))
        except InputError as error:
            return str(error)

    precedents.begin_version()
    steps = outcome(precedents)
    assert comparable(steps) == comparable(outcome()), text
    return steps


def comparable(steps):
    """The second of two runs finds work done, and so may stay within the limit that the first one met."""
    if isinstance(steps, str):
        return steps
    return [replace(step, reason=step.reason.replace(" within the limit on work", "")) for step in steps]


def edited(text, rng):
    lines = text.split("\n")
    here, there = rng.randrange(len(lines)), rng.randrange(len(lines))
    kind = rng.randrange(7)
    if kind == 0:
        lines.insert(here, rng.choice(SENTENCES))
    elif kind == 1:
        del lines[here]
    elif kind == 2:
        lines.insert(there, lines.pop(here))
    elif kind == 3:
        lines[here : here + 2] = [" ".join(lines[here : here + 2])]
    elif kind == 4:
        lines[here] = lines[here].replace(" ", "\n", 1)
    elif kind == 5:
        lines.insert(here, FAR)
    else:
        spot = rng.choice([*re.finditer(r"[-+<>=2]|\\[lg]e\b|$", text)])
        return text[: spot.start()] + rng.choice(["+", "-", "<", "3", r"\ge "]) + text[spot.end() :]
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        ("Assume $r < R$." + FAR + MINIMUM, "r < R", "r > R"),
        ("% symaoi: assume r < R" + FAR + MINIMUM, "r < R", "r > R"),
        (r"\newcommand{\m}{\min}" + FAR + r"Then \[ \m\{r, 2r\} + r = 2r \]", r"{\min}", r"{\max}"),
        (r"Put \[ u = 2a. \] \section{Next}" + FAR + r"Then \[ u + a = 3a \]", "u = 2a", "u = 4a"),
        # What is no longer in force, or comes after the step, can still excuse it.
        (r"\section{A} Assume $r < R$. \section{B}" + FAR + MINIMUM, "r < R", "x < y"),
        (MINIMUM + FAR + r"\section{B} Assume $r < R$.", "r < R", "x < y"),
        (r"\section{A} Let $u = a + 1$. \section{B} \[ u + v > v \]", "a + 1", "a - 1"),
        (r"Take $n = 0$. GAP Then \[ n + x + x = 2x \]", "GAP", FAR),
        ("Let $m$ be the largest index that fits.\n\n" + r"Then \[ m^2 \le 2^m \]", "$m$", "$y$"),
        (r"\[ \max\{r, R\} + r = R + r \] \[ \max\{r, R\} + R = r + R \]", r"\max\{r, R\} + r", "r + R"),
        (r"So $\bar r > 0$." + FAR + r"Then \[ \bar{r} + \bar{r} = \bar{r} \]", r"\bar r", r"\overline r"),
    ],
)
def test_an_edit_far_from_a_step_reaches_it(text, old, new):
    precedents = Precedents()
    before, after = (judged_again(one, precedents)[-1] for one in (text, text.replace(old, new, 1)))
    assert str(before).partition(" ")[2] != str(after).partition(" ")[2]


def test_only_what_changed_is_judged_and_the_rest_moves_with_its_lines():
    text = "Let $m$ be the largest index that fits.\nAssume $r < R$.\n" + MINIMUM + "\n"
    text += "So \\[ m^2 \\le 2^m \\]\nAnd \\[ a + a = 2a \\]"
    precedents = Precedents()
    judged_again(text, precedents)
    assert precedents.heard == 3
    steps = judged_again("A title with $z$.\n" * 8 + text, precedents)
    assert precedents.heard <= 1 and "line 10" in steps[0].reason and steps[1].doubt["line"] == 9
    assert judged_again(text.replace("2a", "3a"), precedents)[-1].verdict == "refuted"
    assert precedents.heard == 1
    judged_again(text[:60], precedents)
    judged_again(text, precedents)
    assert precedents.heard == 0


def test_a_name_that_reads_like_a_line_stays():
    text, precedents = r"\[ \int_{\text{ line 1}} f = 2 \int_{\text{ line 1}} g \]", Precedents()
    first, moved = (judged_again(one, precedents)[0] for one in (text, "\n" + text))
    assert (moved.line, moved.reason) == (2, first.reason)


@pytest.mark.parametrize("seed", some_quick(range(12), 12))
def test_random_edits(seed):
    rng = random.Random(seed)
    parts = [rng.choice(corpus).text for corpus in (DERIVATIONS, PASSAGES, STANDING, UNPROVED)]
    text, precedents = "\n".join(rng.sample(parts, 3 if seed else 1)), Precedents()
    for _ in range(10):
        judged_again(text, precedents)
        text = edited(text, rng)
