import json
import shlex

import pytest

from symaoi.cli import run
from symaoi.problems import solving

SIMPLE = '--source "Periodic(l, w)" --service "Rate(c)"'
PAPER = "derivations/markov_channel.toml"


@pytest.fixture
def symaoi(capsys, monkeypatch, request):
    monkeypatch.chdir(request.config.rootpath)
    monkeypatch.delenv("SYMAOI_TRACEBACK", raising=False)

    def command(line):
        return run(shlex.split(line)), *capsys.readouterr()

    return command


@pytest.fixture
def answer(symaoi):
    def as_json(line):
        status, out, err = symaoi(f"{line} --format json")
        assert (status, err) == (0, "")
        return json.loads(out)

    return as_json


def test_derive_gives_the_promised_keys(answer):
    result = answer('derive --source "Periodic(l, w)" --service "OnOff(c, lambda, mu)"')
    assert (result["bound"], result["exact"]) == ("w + (b + l)/r", False)
    assert set(result["free"]) == {"theta", "r", "tau_0"} and {"b", "rho"} <= result["definitions"].keys()
    assert all({"rule", "relation", "latex"} <= step.keys() for step in result["steps"])


def test_eval_of_the_papers_example(answer):
    result = answer(f"eval {PAPER}")
    assert (result["value"], result["unit"], result["method"]) == ("20.6147443810602", "ms", "union")
    assert result["parameters"]["theta"].startswith("2.147")


def test_flags_override_the_file(answer):
    result = answer(f'eval {PAPER} --set "w=10 ms" --epsilon 1e-3 --digits 10')
    assert result["value"] == "22.06519669"
    assert answer(f"eval {PAPER} --metric delay")["value"] == "18.6147443810602"
    assert answer(f"eval {PAPER} --set epsilon=1e-400 --digits 20")["value"] == "822.43125611835908209"


def test_a_files_values_follow_the_derivation_and_set_ones_go_in(answer, symaoi):
    status, out, _ = symaoi(f"derive {PAPER}")
    assert status == 0 and 0 < out.index("age <= w + (b + l)/r") < out.index("age <= 20.6148 ms")
    assert answer(f"derive {SIMPLE} --set l=3 --set w=2")["bound"] in ("2 + 3/c", "3/c + 2")


def test_a_name_with_a_value_is_not_reused_for_a_parameter(answer):
    result = answer('eval --source "Periodic(r, 2)" --service "OnOff(2, 1, 1)" --set r=1 --epsilon 1e-3')
    assert len(result["parameters"]) == 3 and "r" not in result["parameters"]


def test_a_tighter_method_is_mentioned_and_best_takes_it(symaoi, answer):
    assert "martingale" in symaoi(f"eval {PAPER}")[1]
    assert "tighter" not in symaoi(f"eval {PAPER} --method martingale")[1]
    assert answer(f"eval {PAPER} --method best")["method"] == "martingale"
    assert answer(f"derive {PAPER} --method best")["method"] == "martingale"


def test_an_unused_value_is_a_warning(symaoi):
    status, out, err = symaoi(f"eval {SIMPLE} --set l=1 --set w=2 --set c=3 --set C=4 --digits 3")
    assert status == 0 and "age <= 2.34" in out and "7/3" in out
    assert err == "symaoi: warning: the value of C is not used; did you mean c?\n"


def test_output_goes_to_a_file_and_a_failure_leaves_it_alone(symaoi, tmp_path):
    path = tmp_path / "é.tex"
    assert symaoi(f"derive {SIMPLE} --format latex --standalone -o '{path}'") == (0, "", "")
    written = path.read_text(encoding="utf-8")
    assert r"\documentclass" in written and r"\frac{l}{c}" in written
    assert symaoi(f"derive {SIMPLE} --set w=0 -o '{path}'")[0] == 2
    assert path.read_text(encoding="utf-8") == written


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ('derive --source "Periodic(l, w" --service "Rate(c)"', 2, "Periodic(l, w\n            ^\n"),
        ('derive --service "Rate(c)"', 2, "no source"),
        (f"eval {SIMPLE} --set l=1", 2, "no value for w, c"),
        (f"eval {SIMPLE} --set w", 2, "NAME=VALUE"),
        (f"eval {SIMPLE} --set w=2 ms", 2, "needs quotes"),
        (f"eval {PAPER} --digits 0", 2, "digits"),
        (f"eval {PAPER} --epsilon 0,001", 2, "decimal comma"),
        (f"eval {PAPER} --epsilon 2", 2, "below 1"),
        (f"eval {PAPER} --set w=2", 2, "bare number"),
        (f"eval {PAPER} --format latex", 2, "--format"),
        (f"derive {SIMPLE} --standalone", 2, "--format latex"),
        ("eval nowhere.toml", 2, "cannot read nowhere.toml"),
        ("drive", 2, "did you mean derive?"),
        ('derive --source "Periodic(3, 1)" --service "Rate(2)"', 3, "these are 3 and 2"),
        (f"derive {SIMPLE} --assume 'c < l/w'", 3, "l/w"),
        (f"eval {PAPER} --set w=0.5ms", 3, "these are 2 Mb/s and 1 Mb/s\nwith l = 1 kb"),
        (f"derive {PAPER} --set w=0.5ms", 3, "these are 2 Mb/s and 1 Mb/s\nwith l = 1 kb"),
        ('derive --source "Periodic(1, 1)" --service "OnOff(1, 1, 1)"', 3, "no finite bound"),
    ],
)
def test_failures_have_a_status_and_leave_stdout_empty(symaoi, line, status, words):
    found, out, err = symaoi(line)
    assert (found, out) == (status, "") and words in err


@pytest.mark.parametrize(
    ("failure", "status", "words"),
    [
        (KeyboardInterrupt(), 130, ""),
        (MemoryError(), 4, "out of memory"),
        (KeyError("x"), 4, "fault in symaoi"),
    ],
)
def test_nothing_shows_a_traceback(symaoi, monkeypatch, failure, status, words):
    def fail(*_):
        raise failure

    monkeypatch.setattr(solving, "evaluate", fail)
    found, _, err = symaoi(f"eval {PAPER}")
    assert found == status and words in err and bool(err) == bool(words) and "Traceback" not in err
