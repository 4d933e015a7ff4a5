import io
import sys
import threading
import time

import pytest

from symaoi import age, progress
from symaoi.cli import run

ASK = ["ask", "--source=Periodic(1, w)", "--service=Rate(1)", "--best=w"]


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        self.written.set()
        return super().write(text)

    def screen(self):
        """What is left to see, once each carriage return has done its work."""
        rows = []
        for line in self.getvalue().split("\n"):
            row = ""
            for part in line.split("\r"):
                row = part + row[len(part) :]
            rows.append(row.rstrip())
        return rows


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_PAUSE", 0.01)


def watched(monkeypatch, *streams):
    terminal = Terminal()
    for name in streams:
        monkeypatch.setattr(sys, name, terminal)
    return terminal


def test_a_question_counts_its_tries_on_stderr_only(at_once, monkeypatch, capsys):
    terminal = watched(monkeypatch, "stderr")
    assert run(ASK) == 0
    assert "values tried" in terminal.getvalue()
    assert terminal.screen() == [""]
    out = capsys.readouterr().out
    assert out.startswith("w = 1") and "\r" not in out


def test_python_shows_it_too_and_clears_it_after_a_refusal(at_once, monkeypatch):
    terminal = watched(monkeypatch, "stderr")
    with pytest.raises(ValueError, match="no minimum"):
        age("Periodic(1, 2)", "Rate(c)").best("c")
    assert "values tried" in terminal.getvalue()
    assert terminal.screen() == [""]


def test_a_log_gets_none(at_once, capsys):
    assert run(ASK) == 0
    assert run(["sweep", *ASK[1:3], "--over=w=1:2"]) == 0
    assert capsys.readouterr().err == ""


def test_a_short_run_shows_none(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 3600)
    terminal = watched(monkeypatch, "stderr")
    assert run(ASK) == 0
    assert terminal.getvalue() == ""


def test_work_that_counts_nothing_shows_its_time_and_gives_way_to_output(at_once, monkeypatch):
    terminal = watched(monkeypatch, "stdout", "stderr")
    with progress.working():
        deadline = time.monotonic() + 30
        while not terminal.written.is_set() and time.monotonic() < deadline:
            pass
        monkeypatch.setattr(progress, "QUIET_SECONDS", 3600)
        print("done")
    assert terminal.getvalue().startswith("\rworking: ")
    assert terminal.screen() == ["done", ""]
    assert sys.stdout is sys.stderr is terminal


def test_waiting_is_not_work(at_once, monkeypatch):
    monkeypatch.setattr(time, "process_time", lambda: 0.0)
    terminal = watched(monkeypatch, "stderr")
    with progress.working():
        assert not terminal.written.wait(0.1)
