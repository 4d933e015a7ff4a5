"""Text for people: the model, few digits, any unit, and the format that a file's name says."""

import json
import shlex
from decimal import Decimal
from pathlib import Path

import pytest

from symaoi.cli import run
from symaoi.problems.echo import model_lines
from symaoi.problems.problem import Problem

LINK = '--source "Periodic(125 B, w)" --service "Rate(c)" --set w=2ms --set c=3Mb/s'
PAPER = shlex.quote(str(Path(__file__).parents[2] / "derivations" / "markov_channel.toml"))


@pytest.fixture
def symaoi(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        assert run(shlex.split(line)) == status
        return capsys.readouterr()

    return command


def test_eval_names_the_model_and_explains_the_parameters(symaoi):
    out, err = symaoi(f"eval {PAPER} --set θ=2")
    assert out.splitlines()[:4] == [
        "age <= 20.6148 ms",
        "at each fixed time, except with probability 1e-6 (method: union)",
        "source:  Periodic(l=1 kb, w=2 ms)",
        "service: OnOff(p_on=0.9, burstiness=8 ms, mean_rate=1 Mb/s)",
    ]
    assert "tau_0 = 0.931374 ms    a sampling interval" in out
    assert "the value of theta is not used: it is a free parameter" in err


@pytest.mark.parametrize("command", ["ask --best w", "sweep --over w=2,3"])
def test_ask_and_sweep_name_it_too(symaoi, command):
    model = '--source "Periodic(1, w)" --service "Lossy(Rate(c), p=0.1)" --set c=1 --epsilon 1e-3'
    assert symaoi(f"{command} {model}").out.splitlines()[-3:] == [
        "at each fixed time, except with probability 0.001 (method: union)",
        "source:  Periodic(l=1, w=w)",
        "service: Lossy(Rate(c=1), p=0.1)",
    ]


@pytest.mark.parametrize(
    ("source", "service"),
    [
        ("Poisson(Exponential(1/(1 kB)), rate=5 Hz)", "Latest(Rate(1 Mb/s), preempt=True)"),
        (
            "Envelopes(1 kb + 2 kb/s * t, packet=1 kb)",
            "Tandem(Delay(1 ms), TDMA(1 Mb/s, 1 ms, 4 ms), repeat=2)",
        ),
        ("Periodic(1, 2, 1/3)", "Priority(MarkovChannel([[-1, 1], [2, -2]], [0, 9]), Poisson(1, 2), 3)"),
    ],
)
def test_the_model_as_printed_reads_back(source, service):
    problem = Problem(source, service)
    assert Problem(*(line.partition(":")[2] for line in model_lines(problem))).typed == problem.typed


def test_text_has_few_digits_and_programs_get_all(symaoi):
    assert "<= 2.33334 ms" in symaoi(f"eval {LINK}").out
    assert "<= 2.333333334 ms" in symaoi(f"eval {LINK} --digits 10").out
    assert json.loads(symaoi(f"eval {LINK} --format json").out)["value"] == "2.33333333333334"
    assert " 2.33334\n" in symaoi(f"sweep {LINK} --over w=2,3").out
    assert "2,2.333333334\n" in symaoi(f"sweep {LINK} --over w=2,3 --format csv").out


def test_a_shortened_bound_still_meets_its_target(symaoi):
    line = f"ask {LINK} --least c --digits 1 --unit Mb/s --target"
    assert "c = 3 Mb/s, which gives age <= 2.4 ms" in symaoi(f"{line} 2.4ms").out
    assert "c = 3 Mb/s, which gives age <= 2.3334 ms" in symaoi(f"{line} 2.3334ms").out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("eval --unit s", "age <= 0.00233334 s"),
        ("eval --unit min --digits 2", "age <= 0.000039 min"),
        ("eval --unit kbit --metric backlog", "backlog <= 1 kb"),
        (
            "sweep --over w=2,3 --unit us --series metric=age,backlog --format csv",
            "age_us,backlog_B\n2,2333.3",
        ),
        ("simulate --samples 1000 --unit s", "largest age: 0.0023333 s"),
        ("ask --best w --unit us", "w = 333.334 us, which gives age <= 666.668 us"),
        ("ask --least c --target 3ms --unit kBps", "c = 125 kBps, which gives age <= 3 ms"),
        ("ask --least c --target 3ms --unit s", "c = 1 Mb/s, which gives age <= 0.003 s"),
    ],
)
def test_any_unit(symaoi, line, words):
    assert words in symaoi(f"{line} {LINK}").out


def test_an_answer_in_an_odd_unit_meets_its_target(symaoi):
    line = f"ask {LINK} --least c --target 3ms --unit KiB/s --digits 3 --format json"
    answer = json.loads(symaoi(line).out)
    assert (answer["value"], answer["unit"], answer["bound"]["unit"]) == ("123", "KiB/s", "ms")
    assert Decimal(answer["bound"]["value"]) <= 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"eval {LINK} --unit kb", "but the result is a time"),
        (f"eval {LINK} --unit MS", "did you mean ms?"),
        (f"ask {LINK} --best w --unit Mb/s", "is for a data rate"),
        (
            'eval --source "Periodic(1, 2)" --service "Rate(1)" --unit s',
            "needs a model whose numbers have units",
        ),
    ],
)
def test_a_unit_that_does_not_fit(symaoi, line, words):
    assert words in symaoi(line, 2).err


@pytest.mark.parametrize(
    ("line", "name", "start"),
    [
        ("derive", "x.tex", "%"),
        ("derive", "x.MD", "**Theorem"),
        ("eval", "x.json", "{"),
        ("sweep --over w=2ms,3ms", "x.csv", "w_ms,age_ms"),
        ("derive --format text", "x.tex", "source:"),
    ],
)
def test_a_files_name_chooses_its_format(symaoi, line, name, start):
    assert symaoi(f"{line} {LINK} -o {name}") == ("", "")
    assert Path(name).read_text(encoding="utf-8").startswith(start)


def test_a_name_that_the_command_has_no_format_for(symaoi):
    assert "x.csv gets text: eval writes only text, json" in symaoi(f"eval -o x.csv {LINK}").err
    assert Path("x.csv").read_text(encoding="utf-8").startswith("age <= ")
