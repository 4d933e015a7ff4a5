"""What only a real process shows."""

import os
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "symaoi"]


@pytest.mark.parametrize("arguments", [["--help"], ["derive", "--help"], ["eval", "--help"]])
def test_help_does_not_import_sympy(arguments):
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True)
    assert done.returncode == 0 and b"Usage" in done.stdout and b"sympy" not in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="Windows reports a closed pipe in another way")
def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    model = ["--source", "Periodic(1, 2)", "--service", "Rate(1)"]
    done = subprocess.run([*COMMAND, "eval", *model], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_an_ascii_terminal_gets_the_caret_in_its_place():
    model = ["--source", "Poisson(λ, é − )", "--service", "Rate(c)"]
    done = subprocess.run(
        [*COMMAND, "derive", *model], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 2
    assert done.stderr.decode("ascii").splitlines()[1:] == ["    Poisson(?, e - )", "                   ^"]
