import pytest
import sympy as sp

from symaoi import InputError, Periodic
from symaoi.problems.model_file import read_problem

MODEL = 'source = "Periodic(l, w)"\nservice = "OnOff(c, λ, μ)"\n'


def problem_of(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "modèle.toml"
    path.write_bytes(text.encode(encoding))
    return read_problem(path)


@pytest.mark.parametrize("line", ["epsilon = 1e-400", 'epsilon = "10^-400"', "[values]\nepsilon = 1e-400"])
def test_a_tiny_epsilon_is_not_zero(tmp_path, line):
    assert problem_of(tmp_path, MODEL + line).epsilon == sp.Rational(1, 10**400)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_values_are_exact(tmp_path, encoding):
    text = "format = 1\n" + MODEL + 'assume = "l < c*w"\n[values]\nl = 0.1\nw = "6/5"\n"λ" = 1_000\n'
    problem = problem_of(tmp_path, text.replace("\n", "\r\n"), encoding)
    assert problem.question.source == Periodic("1/10", "6/5")
    assert problem.point["lambda"] == 1000


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 2\nnew_key = 1\n", "format 2, and this symaoi reads format 1"),
        (MODEL + 'format = "json"', "version of the file's format"),
        (MODEL + "epsilom = 1e-6", "did you mean epsilon?"),
        (MODEL + "w = 2", "goes below [values]"),
        (MODEL + "[value]\nw = 2", "did you mean values?"),
        (MODEL + '[values]\nmetric = "delay"', "move it above"),
        (MODEL + "[values]\nw = 2 ms", ':4: anything but a plain number needs quotes: write w = "2 ms"'),
        (MODEL + "[values]\nw = 1,5", "decimal comma: write 1.5"),
        (MODEL + "[values]\nw = “2 ms”", "typographic quotes"),
        (MODEL + "[values]\nλ = 1", 'write "λ" ='),
        (MODEL + "[values]\nw = 1\nw = 2", "w is given twice"),
        (MODEL + '[values]\n"λ" = 1\nlambda = 2', "lambda is given two different values"),
        (MODEL + "[values]\nw = [1, 2]", "must be a number or text"),
        (MODEL + "[values]\nw = nan", "not a number"),
        (MODEL + "[values]\nw = inf", "finite"),
        (MODEL + "[values]\nw = 1e99999999999999999999", "too long"),
        (MODEL + "epsilon = 0.1\n[values]\nepsilon = 0.2", "twice"),
        (MODEL + "assume = " + "[" * 20_000, "too deep"),
        (MODEL + "assume = [1]", "an assumption is a condition"),
        ('source = 1\nservice = "Rate(c)"', "source must be text"),
        ("", "has no source"),
    ],
    ids=lambda text: text[-30:],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        problem_of(tmp_path, text)
    assert "modèle.toml" in str(caught.value) and words in str(caught.value)
