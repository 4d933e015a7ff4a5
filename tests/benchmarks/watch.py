"""How soon `check --watch` answers a save, against its first run.

Each edit is made to the original text, in a copy of its folder's .tex and .sty files.
Run: python -m tests.benchmarks.watch [FILE.tex]
"""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from symaoi.latex.document import read_document

DEFAULT = Path(__file__).parents[2] / "derivations" / "by_hand.tex"
EDITS = 15


def edits(path):
    """A term is added to one step after another. The last edit is of the prose, and moves every line."""
    lines = path.read_text(encoding="utf-8").split("\n")
    numbers = sorted(
        {step.place.line - 1 for step in read_document(path).steps if step.place.file == str(path)}
    )
    for number in numbers[:: max(1, len(numbers) // EDITS)]:
        line, count = re.subn(r"(=|\\[lg]eq?\b)(?![:&])", r"\1 2 + ", lines[number], count=1)
        if count:
            yield "\n".join([*lines[:number], line, *lines[number + 1 :]])
    yield "\n".join(["", *lines[:-3], "A new sentence.", *lines[-3:]])


def answer(process):
    """The seconds until the first verdict that it prints, and until the last."""
    started, first = time.perf_counter(), None
    for line in process.stdout:
        if first is None and not line.startswith("symaoi:"):
            first = time.perf_counter() - started
        if "watching" in line:
            return first, time.perf_counter() - started
    raise RuntimeError("the command ended")


def main(source):
    with tempfile.TemporaryDirectory() as folder:
        for file in (*source.parent.glob("*.tex"), *source.parent.glob("*.sty")):
            shutil.copyfile(file, Path(folder, file.name))
        path, draft = Path(folder, source.name), Path(folder, "draft")
        texts, times = list(edits(path)), []
        command = [sys.executable, "-m", "symaoi", "check", "--watch", path]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as process:
            try:
                _, whole = answer(process)
                for text in texts:
                    time.sleep(1)  # as between two saves
                    draft.write_text(text, encoding="utf-8")
                    draft.replace(path)
                    times.append(answer(process))
            finally:
                process.terminate()
    print(f"first run: {whole:.1f} s")
    firsts, lasts = zip(*times[:-1], strict=True)
    for what, seconds in (("first verdict", firsts), ("all verdicts", lasts), ("prose", times[-1][1:])):
        median = statistics.median(seconds)
        print(
            f"{what}: median {median:.2f} s, most {max(seconds):.2f} s; {median / whole:.2f} of the first run"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT)
