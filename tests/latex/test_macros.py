"""Macros, conditionals and files."""

import pytest

from symaoi.errors import InputError
from symaoi.latex.document import read_document
from tests.latex.expected import outline, term, unread


@pytest.mark.parametrize(
    ("preamble", "latex", "expected"),
    [
        (r"\newcommand{\f}[2]{\frac{#1}{#2}}", r"\f a{b+c}", "a/(b + c)"),
        (r"\newcommand*\g[2][2]{#2^{#1}}", r"\g{a} + \g[3]{b}", "a**2 + b**3"),
        (r"\def\f(#1,#2){\frac{#1}{#2}}", r"\f(a+c,b)", "(a + c)/b"),
        (r"\def\s{a+b}", r"2\s", "2*a + b"),
        (r"\def\a{x}\let\b=\a\def\a{y}", r"\a\b", "x*y"),
        (r"\def\a{x}\edef\a{\a y}", r"\a", "x*y"),
        (r"\let\old\frac\renewcommand{\frac}[2]{\old{#2}{#1}}", r"\frac ab", "b/a"),
        (r"\def\a{x}{\def\a{y}}\providecommand{\a}{z}", r"\a", "x"),
        (r"\def\make#1{\def\a##1{#1^##1}}\make{x}", r"\a2", "x**2"),
        (r"\DeclareMathOperator*{\Sup}{max}", r"\Sup(a, b)", "Max(a, b)"),
        (r"\DeclarePairedDelimiter\c\lceil\rceil", r"\c*{a} + \c[\big]{b}", "ceiling(a) + ceiling(b)"),
        (r"\DeclarePairedDelimiterX{\p}[2]{(}{)}{#1-#2}", r"\p{a}{b}^2", "(a - b)**2"),
        (r"\NewDocumentCommand\l{o m}{\log\IfValueT{#1}{_{#1}}(#2)}", r"\l{a}\l[2]{2}", "log(a)"),
        (r"\newcommand{\E}[1]{\ensuremath{\mathbb{E}\!\left[#1\right]}\xspace}", r"\E X", "Expectation(X)"),
        (r"\newif\iflong\longtrue\def\a{\iflong x\else y\fi}", r"\a", "x"),
    ],
)
def test_macros(preamble, latex, expected):
    assert str(term(latex, preamble)) == expected


@pytest.mark.parametrize(
    "text",
    [
        r"\def\be{\begin{equation}}\def\ee{\end{equation}}\be a = b \ee",
        r"\newenvironment{eq}[1]{\begin{align}\label{#1}}{\end{align}}\begin{eq}{x} a &= b \end{eq}",
        r"\iffalse \[ x = y \] \ifx\a\b\fi \else \[ a = b \] \fi",
        r"\if0 \[ x = y \] \fi \[ a = b \]",
        r"\begin{comment} \[ x = y \] \end{comment} \verb|\[ $| \url{a%b} \[ a = b \]",
        "\\begin{verbatim}\n% symaoi: nonsense\n$$ x = y $$\\end{verbatim} 5\\% \\$ \\[ a = b \\]",
        r"\excludecomment{old}\begin{old} \[ x = y \] \end{old} \[ a = b \]",
        r"\newcommand{\hide}[1]{}\hide{\[ x = y \]} a line \\[2pt] $x$$y$ \[ a = b \]",
        "% \\[ x = y \\]\n\\[ a = b \\] \\end{document} \\[ x = y \\]",
    ],
)
def test_only_what_is_printed_is_read(text):
    assert outline(text) == ["a = b"]


def test_a_programmed_macro_is_unread():
    assert unread(r"x = \a", r"\def\a{\ifx\b\c 1\else 2\fi}").token == r"\a"


@pytest.mark.parametrize(
    "text",
    [r"\def\a{\a}\[\a\]", r"\def\a{1+\b}\def\b{\a}\[x=\a\]", r"\newcommand{\a}[1]{\a{#1#1}}\[\a x\]"],
)
def test_recursion_is_refused(text):
    with pytest.raises(InputError, match=r"<text>:1: the macro \\. is recursive"):
        read_document(text=text)


def test_inputs_share_macros_and_directives(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "own.sty").write_text(r"\def\r@te{R}\newcommand{\rate}{\r@te}")
    (tmp_path / "parts/é.tex").write_text("% symaoi: assume r < \\rate\r\n\\[ a = \\rate \\]", "utf-16")
    (tmp_path / "main.tex").write_text(r"\usepackage{amsmath,own}\input{parts/é} \[ b = r \]", "utf-8-sig")
    first, second = read_document(tmp_path / "main.tex").steps
    assert (str(first.right), first.place.line) == ("R", 2)
    assert first.place.file == str(tmp_path / "parts/é.tex")
    assert str(second.scope.assumptions) == "(r < R,)"


def test_a_cycle_of_inputs_is_refused(tmp_path):
    (tmp_path / "a.tex").write_text(r"\input b ")
    (tmp_path / "b.tex").write_text(r"\include{./a}")
    with pytest.raises(InputError, match=r"cycle: .*a\.tex -> .*b\.tex -> .*a\.tex"):
        read_document(tmp_path / "a.tex")


def test_inputs_that_multiply_are_refused(tmp_path):
    for level in range(12):
        (tmp_path / f"{level}.tex").write_text(rf"\input{{{level + 1}}}" * 4 if level < 11 else "")
    with pytest.raises(InputError, match="more than 2,000 files"):
        read_document(tmp_path / "0.tex")


def test_a_missing_input_is_unread(tmp_path):
    (tmp_path / "a.tex").write_text(r"\input{gone} \[ a = b \]")
    missing, step = read_document(tmp_path / "a.tex").steps
    assert "gone" in missing.reason
    assert step.relation == "="
