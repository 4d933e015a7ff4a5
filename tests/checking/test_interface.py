import json

import pytest
import sympy as sp

from symaoi import InputError, check
from symaoi.cli import run

a, b = sp.symbols("a b")
SLIP = "\\begin{align}\n(a+b)^2 &= a^2 + 2ab + b^2 \\\\\n&\\le 4ab \\label{eq:slip}\n\\end{align}\n"


@pytest.fixture
def paper(tmp_path):
    path = tmp_path / "paper.tex"
    path.write_text(SLIP)
    return path


def test_text_names_the_line_and_counts_the_verdicts(paper, capsys):
    assert run(["check", str(paper)]) == 1
    out = capsys.readouterr().out
    assert f"{paper}:3: refuted [eq:slip]" in out
    assert out.endswith("2 steps: 1 proved, 1 refuted\n")
    assert paper.read_text() == SLIP


def test_json_has_an_exact_counterexample(paper, capsys):
    assert run(["check", str(paper), "--format", "json"]) == 1
    step = json.loads(capsys.readouterr().out)["steps"][1]
    assert (step["file"], step["line"], step["verdict"]) == (str(paper), 3, "refuted")
    assert sp.Rational(step["counterexample"]["a"]) != sp.Rational(step["counterexample"]["b"])


@pytest.mark.parametrize("line", [r"\frac{1-q^2}{1-q} = 1+q", r"x = \unheardof{y}"])
def test_strict_fails_on_numeric_and_unread(paper, line):
    paper.write_text(rf"\[ {line} \]")
    assert (run(["check", str(paper)]), run(["check", str(paper), "--strict"])) == (0, 1)


def test_the_output_never_replaces_the_paper(paper):
    assert run(["check", str(paper), "-o", str(paper)]) == 2
    assert paper.read_text() == SLIP


def test_a_missing_file_is_bad_input(tmp_path):
    assert run(["check", str(tmp_path / "none.tex")]) == 2


def test_a_path_and_its_text_get_the_same_verdicts(paper):
    assert check(paper).counts == check(str(paper)).counts == check(SLIP).counts
    assert not check(paper)


def test_a_chain_of_sympy_terms():
    report = check([(a + b) ** 2, a**2 + 2 * a * b + b**2, ">=", 4 * a * b, ">=", 4.5 * a * b])
    assert [step.verdict for step in report] == ["proved", "proved", "refuted"]


def test_sympy_relations_with_assumptions():
    claim = sp.Eq(sp.Max(a, b) + a, a + b)
    assert check(claim).counts["refuted"] == check([claim], assume=[a <= b]).counts["proved"] == 1


@pytest.mark.parametrize("bad", [3, None, [], [a], [a, "<="], [a, "__import__('os')", b], [a, object()]])
def test_what_is_no_chain_is_refused(bad):
    with pytest.raises(InputError):
        check(bad)


def test_a_notebook_shows_the_authors_text_as_text():
    shown = check(r"\[ x = \oops <script>alert(1)</script> [a](b) \]")._repr_markdown_()
    assert "unread" in shown
    assert "<script" not in shown and "](" not in shown
    assert r"\le" in check(r"a \le a + b")._repr_markdown_()


def test_enormous_terms_end_without_a_false_verdict():
    (step,) = check("% symaoi: integer n\n% symaoi: let m = 10^9\n" + r"\[ 2^{2^m} n \le 3^{3^m} n \]")
    assert step.verdict in ("numeric", "proved")
