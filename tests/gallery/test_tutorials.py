"""The output that a tutorial prints is what its commands and code print."""

import re
import shutil

import pytest

from symaoi.cli import run
from tests.test_docs import ROOT, blocks, commands


@pytest.mark.parametrize("name", ["derive", "check", "export"])
def test_the_output_is_real(name, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "derivations", tmp_path / "derivations")
    monkeypatch.chdir(tmp_path)
    found, names, compared = blocks(ROOT / "docs" / "guide" / f"tutorial-{name}.md"), {}, 0
    for (language, code), (kind, shown) in zip(found, [*found[1:], ("", "")], strict=True):
        if language == "latex":
            assert code in (ROOT / "derivations" / "slip.tex").read_text()
        if language == "python":
            exec(code, names)
        elif language == "sh" and kind == "text":
            for arguments, _ in commands(code):
                run(arguments)
        printed = capsys.readouterr().out
        if kind == "text":
            pattern = r"(?:.*\n)*".join(map(re.escape, shown.split("...\n")))
            assert re.fullmatch(pattern, printed), printed
            compared += 1
    assert compared > 1
