"""Every example in the README and the docs prints what its page shows, and every link leads somewhere.

CONTRIBUTING.md lists the kinds of block.
To write today's output into pages: python -m tests.test_docs [PAGE...]
"""

import io
import re
import shlex
import shutil
import sys
import tempfile
import types
from contextlib import chdir, redirect_stderr, redirect_stdout
from difflib import SequenceMatcher
from pathlib import Path

import pytest

from symaoi.cli import run

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("*.md"), *sorted((ROOT / "docs").rglob("*.md")), *(ROOT / "derivations").glob("*.md")]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$(?:\s*^```text\n(?!\$ )(.*?)^```$)?", re.MULTILINE | re.DOTALL)
"""A language, its code, and perhaps the output that is shown straight after it."""
GAP = re.compile(r"^( *\.\.\.\n)", re.MULTILINE)
SLOW = re.compile(r"^symaoi .*#.*takes ", re.MULTILINE)


def on_pages(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return page.read_text(encoding="utf-8")


def printed_by(language, code, names, *, with_errors=False):
    with redirect_stdout(out := io.StringIO()), redirect_stderr(err := out if with_errors else io.StringIO()):
        if language == "python":
            exec(compile(code, "example", "exec"), names)
        for line in code.replace("\\\n", " ").splitlines() if language == "sh" else ():
            if line.startswith("symaoi "):
                status = run(shlex.split(line, comments=True)[1:])
                said = re.search(r"#.*exits with (\d)", line)
                assert with_errors or status == (int(said[1]) if said else 0), (line, err.getvalue())
    return out.getvalue()


def outputs(text, is_wanted=lambda code: True):
    """Runs the examples in order. Yields the span of each shown output, and what was really printed."""
    module = types.ModuleType("example")
    with tempfile.TemporaryDirectory() as folder, chdir(folder), pytest.MonkeyPatch.context() as patch:
        shutil.copytree(ROOT / "derivations", "derivations")
        patch.setitem(sys.modules, "example", module)
        for block in BLOCK.finditer(text):
            language, code, shown = block.groups()
            if not is_wanted(code):
                continue
            if language == "text" and code.startswith("$ symaoi "):
                command = code.partition("\n")[0]
                span = (block.start(2) + len(command) + 1, block.end(2))
                yield span, printed_by("sh", command[2:], {}, with_errors=True)
            elif language in ("python", "sh"):
                printed = printed_by(language, code, vars(module))
                for comment in re.finditer(r"^print\(.*\)  # (.*\n)", code, re.MULTILINE):
                    yield tuple(block.start(2) + end for end in comment.span(1)), printed
                if shown is not None:
                    yield block.span(3), printed
            else:
                assert shown is None, f"nothing runs the {language} block before this output:\n{shown}"


def is_excerpt(shown, printed):
    pattern = r"(?:.*\n)*?".join(map(re.escape, GAP.split(shown)[::2]))
    return bool(re.search(f"(?m)^{pattern}", printed))


def stale(text, is_wanted=lambda code: True):
    found = list(outputs(text, is_wanted))
    return [(span, printed) for span, printed in found if not is_excerpt(text[slice(*span)], printed)]


def refreshed(text):
    for (start, end), printed in reversed(stale(text)):
        is_whole = text[start - 1] == "\n" and not GAP.search(text[start:end])
        text = text[:start] + (printed if is_whole else nearest(text[start:end], printed)) + text[end:]
    return text


def nearest(shown, printed):
    """The same gaps, and between them the printed lines that are most like those shown."""
    lines, parts, done = printed.splitlines(keepends=True), GAP.split(shown), 0

    def position(line, start):
        likeness = {n: SequenceMatcher(None, line, lines[n]).ratio() for n in range(start, len(lines))}
        return max(likeness, key=likeness.get, default=start)

    for number, part in enumerate(parts):
        if number % 2 == 0 and (old := part.splitlines(keepends=True)):
            first = position(old[0], done)
            done = position(old[-1], first) + 1
            parts[number] = "".join(lines[first:done])
    return "".join(parts)


def assert_fresh(page, is_wanted):
    text = text_of(page)
    faults = [f"shown:\n{text[slice(*span)]}printed:\n{printed}" for span, printed in stale(text, is_wanted)]
    assert not faults, "\n".join([*faults, f"To refresh: python -m tests.test_docs {page.relative_to(ROOT)}"])


def quick_if_read_first(page):
    is_quick = page == ROOT / "README.md" or page.name.startswith("tutorial")
    return pytest.param(page, marks=[] if is_quick else [pytest.mark.slow])


@on_pages(list(map(quick_if_read_first, PAGES)))
def test_the_examples_print_what_is_shown(page):
    assert_fresh(page, lambda code: not SLOW.search(code))


@pytest.mark.slow
@on_pages([page for page in PAGES if SLOW.search(text_of(page))])
def test_so_do_the_slow_examples(page):
    assert_fresh(page, SLOW.search)


def test_a_wrong_output_is_found_and_refreshed():
    page = (
        '```python\nprint(2 * 6)  # 12\nprint("age 1.25", "b", "c", "end 7", sep="\\n")\n```\n\n'
        "```text\n...\nage 1.25\n  ...\nend 7\n```\n\n```python\nprint(3)\n```\n\n```text\n3\n```\n"
    )
    wrong = page.replace("# 12", "# 2").replace("\nage 1.25", "\nage 1.2").replace("\n3\n", "\n4\n5\n")
    assert (len(stale(page)), len(stale(wrong)), refreshed(wrong)) == (0, 3, page)


def test_the_tutorial_quotes_its_file():
    blocks = BLOCK.findall(text_of(ROOT / "docs" / "guide" / "tutorial-check.md"))
    (quoted,) = [code for language, code, _ in blocks if language == "latex"]
    assert quoted in text_of(ROOT / "derivations" / "slip.tex")


@on_pages(PAGES)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", text_of(page), flags=re.DOTALL)
    for path, anchor in re.findall(r"(?<![\w\\])!?\[[^\[\]]*\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_every_rule_is_listed():
    sources = map(text_of, (ROOT / "symaoi").rglob("*.py"))
    names = {
        name for text in sources for name in re.findall(r'^    name = "([\w-]+)"\n    reason', text, re.M)
    }
    page = text_of(ROOT / "docs" / "theory" / "rules.md")
    assert len(names) > 50
    assert not {name for name in names if f"`{name}`" not in page}


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        if (new := refreshed(text_of(page))) != text_of(page):
            page.write_text(new, encoding="utf-8")
            print(f"refreshed {page}")
