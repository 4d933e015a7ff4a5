"""The gallery builds with its one command, and says what its text says it does."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

GALLERY = Path(__file__).parents[2] / "derivations"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    pytest.importorskip("matplotlib")
    output = tmp_path_factory.mktemp("gallery")
    command = [sys.executable, str(GALLERY / "build.py"), "--quick", "--output", str(output)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return output


def test_every_script_has_a_section_with_its_figures(built):
    scripts = {path.stem for path in GALLERY.glob("*.py")} - {"build", "gallery", "tightness"}
    assert set(re.findall(r"\{(\w+)\}", (built / "sections.tex").read_text())) == scripts
    latex = "".join((built / f"{name}.tex").read_text() for name in scripts)
    figures = re.findall(r"\\includegraphics\[.*?\]\{(.*?)\}", latex)
    assert len(figures) > 10
    assert all((built / f"{name}.pdf").read_bytes().startswith(b"%PDF") for name in figures)
    assert (built / "age-bound.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("section", "pattern"),
    [
        ("markov_channel", r"the bound is 20\.6148 ms"),
        ("lambert_w", r"W_\{-1\}"),
        ("priority", "taken on trust"),
        ("own_rule", r"(?s)drop-ceiling.*\n(\d+) of \1 steps confirmed"),
        ("proofreading", r"(?s)5 steps: 5 proved.*slip\.tex:9: refuted.*2 proved, 1 refuted"),
    ],
)
def test_the_results(built, section, pattern):
    assert re.search(pattern, (built / f"{section}.tex").read_text())


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")
def test_the_pdf_needs_no_retouching(built):
    assert (built / "gallery.pdf").read_bytes().startswith(b"%PDF")
    assert not re.findall(r"Overfull \\hbox.*|LaTeX Warning.*", (built / "gallery.log").read_text("latin-1"))


def test_without_pdflatex_the_pdf_is_skipped(tmp_path):
    script = "import build, pathlib; print(build.typeset(pathlib.Path.cwd()))"
    environment = {"PATH": str(tmp_path), "PYTHONPATH": str(GALLERY)}
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert said.startswith("skipped the PDF: pdflatex is not installed")


def code_cells(path):
    return [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == "code"]


def test_the_stored_notebook_has_todays_outputs(built):
    """To renew them, run the build and copy its tour.ipynb. Pictures differ between machines."""
    pytest.importorskip("nbclient")

    def texts(folder):
        results = (cell["outputs"][-1]["data"] for cell in code_cells(folder / "tour.ipynb"))
        return [{kind: kind == "image/png" or text for kind, text in data.items()} for data in results]

    assert texts(GALLERY) == texts(built)


def test_the_notebook_shows_mathematics_and_pictures(built):
    pytest.importorskip("nbclient")
    shown = [
        max(cell["outputs"][-1]["data"], key=lambda kind: kind != "text/plain")
        for cell in code_cells(built / "tour.ipynb")
    ]
    markdown, latex, picture = "text/markdown", "text/latex", "image/png"
    assert shown == [
        markdown,
        markdown,
        "text/plain",
        "text/html",
        picture,
        latex,
        picture,
        markdown,
        markdown,
    ]
