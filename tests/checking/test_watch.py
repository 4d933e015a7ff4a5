"""`check --watch` and the files that it follows."""

import json
import os
import re
import signal
import subprocess
import sys
import threading

import pytest

from symaoi.checking import sources
from symaoi.cli import run

MAIN = "\\usepackage{own}\\input{parts/facts}\nThen \\[ \\m\\{r, R\\} + r = 2r \\]\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.tex").write_text(MAIN)
    return tmp_path


def save(name, content):
    """As editors do: the new text takes the old one's name."""
    os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
    with open("draft", "wb") as file:
        file.write(content if isinstance(content, bytes) else content.encode())
    os.replace("draft", name)


def watch(arguments, edits, monkeypatch):
    """Makes one edit each time that the command begins to wait, and then presses Ctrl-C."""
    waiting, wait, sleep, polls = iter(edits), sources.Sources.wait, sources.time.sleep, iter(range(2000))

    def edit_and_wait(self):
        next(waiting, lambda: signal.default_int_handler(signal.SIGINT, None))()
        wait(self)

    def poll(_):
        assert next(polls, None) is not None, "an edit went unnoticed"
        sleep(0.001)

    monkeypatch.setattr(sources.Sources, "wait", edit_and_wait)
    monkeypatch.setattr(sources.time, "sleep", poll)
    monkeypatch.setattr(sources, "_RETRY_SECONDS", 0.01)
    monkeypatch.setattr("gc.collect", lambda: None)
    monkeypatch.setattr("gc.freeze", lambda: None)
    assert run(["check", "main.tex", "--watch", *arguments]) == 130


def test_it_follows_files_that_come_change_and_go(folder, monkeypatch):
    verdicts = []

    def after(name, content):
        def edit():
            assert run(["check", "main.tex", "-o", "fresh.json"]) in (0, 1)
            assert (folder / "out.json").read_text() == (folder / "fresh.json").read_text()
            verdicts.append(
                [step["verdict"] for step in json.loads((folder / "out.json").read_text())["steps"]]
            )
            save(name, content) if content else os.remove(name)

        return edit

    edits = [
        after("own.sty", r"\newcommand{\m}{\min}"),
        after("parts/Facts.tex", "Assume $r < R$."),
        after("own.sty", r"\newcommand{\m}{\max}"),
        after("parts/Facts.tex", "Assume $r > R$.".encode("utf-16")),
        after("parts/Facts.tex", None),
        after("main.tex", MAIN + " "),
    ]
    watch(["-o", "out.json"], edits, monkeypatch)
    missing = [["unread", "unread"], ["unread", "refuted"]]
    assert verdicts == [*missing, ["proved"], ["refuted"], ["proved"], ["unread", "refuted"]]


def test_it_outlasts_broken_files(folder, monkeypatch, capsys):
    good = "\\[ a + a = 2a \\]\n\\[ b + b = 3b \\]\n"
    save("main.tex", good)
    edits = [
        lambda: os.remove("main.tex"),
        lambda: save("main.tex", good[:12]),
        lambda: save("main.tex", good.encode("utf-16")[:-1]),
        lambda: save("main.tex", "% symaoi: assume a < 1, a > 2\n" + good),
        lambda: (save("new.tex", "% symaoi: let"), save("main.tex", "\\input{new}" + good)),
        lambda: save("new.tex", r"\[ c + c = 2c \]"),
    ]
    watch([], edits, monkeypatch)
    out, err = capsys.readouterr()
    assert err.count("symaoi: error") == 4 and "cannot read main.tex" in err and "contradict" in err
    assert "never closed" in out and out.endswith("3 steps: 2 proved, 1 refuted\n")


def test_text_shows_the_news_and_the_slips_that_are_left(folder, monkeypatch, capsys):
    text = "\\[ a + a = 2a \\]\n\\[ b + b = 3b \\]\n\\[ c + c = 3c \\]\n"
    save("main.tex", text)
    watch([], [lambda: (capsys.readouterr(), save("main.tex", "\n" + text.replace("3c", "2c")))], monkeypatch)
    out, err = capsys.readouterr()
    assert [line.split(": ")[:2] for line in out.splitlines() if line.startswith("main")] == [
        ["main.tex:3", "refuted"],
        ["main.tex:4", "proved"],
    ]
    assert "judged 1 anew" in err


@pytest.mark.parametrize(
    "arguments",
    [["none.tex"], ["."], ["main.tex", "--format", "html"], ["main.tex", "-o", "main.tex"]],
)
def test_what_cannot_be_watched_is_refused(folder, arguments):
    assert run(["check", "--watch", *arguments]) == 2


@pytest.mark.slow
def test_the_command_answers_through_a_pipe_and_ends_on_ctrl_c(folder):
    save("main.tex", r"\[ a + a = 3a \]")
    command = [sys.executable, "-m", "symaoi", "check", "main.tex", "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        (last_resort := threading.Timer(120, process.kill)).start()
        try:
            assert "1 step: 1 refuted\n" in iter(process.stdout.readline, "")
            save("main.tex", r"\[ a + a = 2a \]")
            assert "1 step: 1 proved\n" in iter(process.stdout.readline, "")
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate()[1] and process.returncode == 130
        finally:
            last_resort.cancel()
            process.kill()


def test_a_run_that_a_save_cuts_short_is_made_again(folder, monkeypatch, capsys):
    """Even if the file is soon what it was, as when an editor empties it and writes the same text."""
    text, has_changed, saves = r"\[ a + a = 2a \] \[ b + b = 3b \]", sources.Sources.has_changed, [""]
    save("main.tex", text)

    def with_a_save(self):
        save("main.tex", saves.pop() if saves else text)
        return has_changed(self)

    monkeypatch.setattr(sources.Sources, "has_changed", with_a_save)
    monkeypatch.setattr(sources, "_POLL_SECONDS", 0)
    watch([], [lambda: save("main.tex", text)], monkeypatch)
    assert re.findall(r"\d steps?: .*", capsys.readouterr().out) == ["2 steps: 1 proved, 1 refuted"]
