"""No output replaces an input or another output, and no flag is dropped in silence."""

import os
import subprocess
import sys

import pytest

from symaoi.cli import run

MODEL = 'source = "Periodic(1, w)"\nservice = "Rate(1)"\n[values]\nw = 2\n'
COMMANDS = [["derive"], ["eval"], ["ask", "--best", "w"], ["sweep", "--over", "w=2:3:3"], ["simulate"]]


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.toml").write_text(MODEL)
    (tmp_path / "sub").mkdir()
    os.symlink("m.toml", "soft.svg")
    os.link("m.toml", "hard.toml")
    os.symlink(".", "here")
    return tmp_path / "m.toml"


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize(
    "output", ["m.toml", "./m.toml", "sub/../m.toml", "soft.svg", "hard.toml", "here/m.toml"]
)
def test_the_model_is_never_overwritten(command, output, model, capsys):
    assert run([*command, str(model), "-o", output]) == 2
    assert "would overwrite the input" in capsys.readouterr().err
    assert model.read_text() == MODEL


@pytest.mark.parametrize("flags", [["--plot", "soft.svg"], ["--plot", "new.svg", "-o", "here/new.svg"]])
def test_a_plot_replaces_neither_the_model_nor_the_table(flags, model, capsys):
    assert run(["sweep", "m.toml", "--over", "w=2:3:3", *flags]) == 2
    assert "--plot would overwrite" in capsys.readouterr().err
    assert model.read_text() == MODEL and not os.path.exists("new.svg")


def test_a_plot_does_not_replace_the_redirected_table():
    command = [sys.executable, "-m", "symaoi", "sweep", "m.toml", "--over", "w=2:3:3", "--plot", "p.svg"]
    with open("p.svg", "w") as table:
        assert subprocess.run(command, stdout=table, stderr=subprocess.DEVNULL).returncode == 2


def test_check_spares_a_file_that_only_holds_macros(tmp_path):
    (tmp_path / "own.sty").write_text(macros := r"\newcommand{\x}{a}")
    (tmp_path / "paper.tex").write_text(r"\usepackage{own} \[ \x \le \x + b \]")
    assert run(["check", "paper.tex", "-o", "own.sty"]) == 2
    assert (tmp_path / "own.sty").read_text() == macros


def test_an_earlier_result_or_a_device_may_be_written_to(tmp_path):
    for output in ("out.txt", "out.txt", os.devnull):
        assert run(["eval", "m.toml", "-o", output]) == 0
    assert (tmp_path / "out.txt").read_text().startswith("age <= 3")


RANDOM = ["--service", "OnOff(2, 1, 1/4)"]


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        (["derive", "--epsilon", "1e-3"], "epsilon is not used"),
        (["sweep", "--over", "w=2,3", "--epsilon", "1e-3"], "epsilon is not used"),
        (["eval", "--method", "martingale"], "martingale is not used"),
        (["eval", "--set", "w=3", "--set", "w=4"], "only w=4 counts"),
        (["sweep", "--over", "w=2,3", "--over=w=4,5"], "--over is given more than once"),
        (["sweep", *RANDOM, "--over", "epsilon=0.1,0.01", "--epsilon", "1e-3"], "--epsilon is not used"),
        (["sweep", "--over", "w=2,3", "--series", "metric=age", "--series", "metric=delay"], "given twice"),
        (["ask", *RANDOM, "--exceeds", "9", "--digits", "1", "--epsilon", "1e-3"], "--epsilon is not used"),
        (["ask", "--regime", "w", "--digits", "3"], "--digits is not used"),
        (["derive", "--format", "json", "--detail", "none"], "--detail is not used"),
        (["eval", *RANDOM, "--epsilon", "99.999%"], "give epsilon = 1e-5"),
        (
            ["eval", "--source", "Envelopes(1 + w*tau, 0)", "--set", "tau=1", "--metric", "delay"],
            "write t for it",
        ),
    ],
)
def test_what_has_no_effect_or_another_likely_meaning_gets_one_warning(arguments, warning, capsys):
    assert run([*arguments, "m.toml"]) == 0
    assert capsys.readouterr().err.count(warning) == 1


def test_plain_use_gets_no_warning(capsys):
    assert run(["eval", "m.toml", *RANDOM, "--epsilon", "1e-3", "--method", "best"]) == 0
    assert capsys.readouterr().err == ""
