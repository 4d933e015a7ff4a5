"""The sawtooth of the age on one sample path."""

from __future__ import annotations

from typing import Any

from symaoi.api.sample_path import SamplePath
from symaoi.curves.numeric.pieces import ONE
from symaoi.curves.numeric.reading import read
from symaoi.errors import InputError
from symaoi.plots.figure import File, canvas, finished, label
from symaoi.plots.polylines import draw, end_of_view, settled


def sawtooth(
    sample_path: SamplePath,
    path: File = None,
    *,
    until: object = None,
    unit: str | None = None,
    axes: Any = None,
) -> Any:
    """Draw the age from t = 0 to `until`. The path has plain numbers, and `unit` names their unit."""
    if not isinstance(sample_path, SamplePath):
        raise InputError("sawtooth takes a symaoi.paths.SamplePath")
    age = read(sample_path.age())
    last = settled(age, 4)
    end = (last + age.piece_at(last).right / 2 or ONE) if until is None else end_of_view(until)
    axes = canvas(axes)
    draw(axes, age, end, "age", "C0")
    unit = None if unit is None else str(unit).replace("$", r"\$")
    axes.set(xlabel=label("time $t$", unit), ylabel=label(r"age $\Delta(t)$", unit), xlim=(0, float(end)))
    axes.set_ylim(bottom=0)
    return finished(axes, path)
