"""Model-labelled true derivations. Each line `%! old => new` is a slip that makes its derivation false."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Derivation:
    name: str
    text: str
    slips: tuple[str, ...]


def _read(block):
    name, *lines = block.strip().splitlines()
    text = "\n".join(line for line in lines if not line.startswith("%!")) + "\n"
    changes = [line[3:].split(" => ") for line in lines if line.startswith("%!")]
    assert all(old in text for old, _ in changes), name
    return Derivation(name, text, tuple(text.replace(old, new, 1) for old, new in changes))


DERIVATIONS = [
    _read(block)
    for path in sorted((Path(__file__).parent / "derivations").glob("*.tex"))
    for block in path.read_text().split("%%% ")[1:]
]
