"""Every example in the README and the docs runs, and every link in them leads somewhere."""

import re
import shlex
import shutil
import sys
import types
from pathlib import Path

import pytest

from symaoi.cli import run

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("*.md"), *sorted((ROOT / "docs").rglob("*.md")), *(ROOT / "derivations").glob("*.md")]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(script):
    """Each symaoi command with its exit status, which is 0 unless a comment says "exits with N"."""
    for line in script.replace("\\\n", " ").splitlines():
        if line.startswith("symaoi "):
            status = re.search(r"#.*exits with (\d)", line)
            yield shlex.split(line, comments=True)[1:], int(status[1]) if status else 0


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "derivations", tmp_path / "derivations")
    monkeypatch.chdir(tmp_path)
    module = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, "example", module)
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), vars(module))
        elif language == "sh":
            for arguments, status in commands(code):
                assert run(arguments) == status, (arguments, capsys.readouterr().err)


@each_page
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"(?<![\w\\])!?\[[^\[\]]*\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_every_rule_is_listed():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "symaoi").rglob("*.py")]
    names = {
        name for text in sources for name in re.findall(r'^    name = "([\w-]+)"\n    reason', text, re.M)
    }
    page = (ROOT / "docs" / "theory" / "rules.md").read_text(encoding="utf-8")
    assert len(names) > 50
    assert not {name for name in names if f"`{name}`" not in page}
