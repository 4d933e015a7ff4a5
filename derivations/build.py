"""Run every script and the notebook, and typeset the results as build/gallery.pdf.

python derivations/build.py [--quick] [--samples N] [--output DIR]
"""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from gallery import HERE, options

SECTIONS = [
    "sample_path",
    "worst_case",
    "markov_channel",
    "simulation",
    "poisson",
    "priority",
    "jitter_and_tdma",
    "hops",
    "lambert_w",
    "martingale",
    "classics",
    "parallel_paths",
    "own_model",
    "own_rule",
    "proofreading",
]


def run_notebook(output: Path) -> str:
    try:
        import ipykernel  # noqa: F401 - nbclient starts it
        import nbclient
        import nbformat
    except ImportError:
        return "skipped the notebook: running it needs nbclient and ipykernel"
    notebook = nbformat.read(HERE / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(HERE), record_timing=False)
    nbformat.write(notebook, output / "tour.ipynb")
    return f"wrote {output / 'tour.ipynb'}"


def typeset(output: Path) -> str:
    shutil.copy(HERE / "gallery.tex", output)
    (output / "sections.tex").write_text("".join(f"\\input{{{name}}}\n" for name in SECTIONS))
    if shutil.which("pdflatex") is None:
        return f"skipped the PDF: pdflatex is not installed. The LaTeX and the figures are in {output}"
    for _ in range(3):  # until the table of contents has settled
        command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "gallery.tex"]
        if subprocess.run(command, cwd=output, stdout=subprocess.DEVNULL).returncode:
            sys.exit(f"pdflatex failed: see {output / 'gallery.log'}")
    return f"wrote {output / 'gallery.pdf'}"


def main() -> None:
    output = options().output
    try:
        import matplotlib
    except ImportError:
        sys.exit("the gallery needs matplotlib: install symaoi with its extra [plots]")
    # TrueType fonts, as publishers ask, also in the figures that the scripts save themselves.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        for name in SECTIONS:
            runpy.run_path(str(HERE / f"{name}.py"))
    print(f"\n{run_notebook(output)}")
    print(typeset(output))


if __name__ == "__main__":
    main()
