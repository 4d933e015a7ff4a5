"""The figure that every plot draws on, and writing it to a file."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any

from symaoi.errors import InputError
from symaoi.export.notation import spelling
from symaoi.lock import LOCK, exclusive
from symaoi.text.files import write_whole

File = str | os.PathLike[str] | None

_FORMATS = ("png", "pdf", "svg")
_COLUMN_INCHES = (4.2, 3.0)
_WITH_LEGEND_INCHES = (4.2, 3.5)
# Without a date the same plot gives the same file.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


def picture_format(path: str | os.PathLike[str]) -> str:
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in _FORMATS:
        raise InputError(f"a plot's file name must end in .png, .pdf or .svg, and {path} does not")
    _matplotlib()
    return form


def canvas(axes: Any, *, tall: bool = False) -> Any:
    """The user's axes, or new ones that need no screen and leave pyplot's state alone."""
    if axes is None:
        size = _WITH_LEGEND_INCHES if tall else _COLUMN_INCHES
        axes = _matplotlib().figure.Figure(figsize=size, layout="constrained").add_subplot()
        axes.grid(alpha=0.25)
    return axes


def legend_above(axes: Any, columns: int) -> None:
    """For a legend that is too large to share the axes with the curves."""
    axes.legend(fontsize="x-small", ncols=columns, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)


def finished(axes: Any, path: File) -> Any:
    """The figure, written to `path` if there is one."""
    figure = axes.figure.figure  # the whole figure, also for axes in a subfigure
    if path is not None:
        form, buffer = picture_format(path), io.BytesIO()
        # Publishers refuse the Type 3 fonts that matplotlib embeds by default.
        # The settings and the mathtext parser are global, so threads take turns.
        with LOCK, _matplotlib().rc_context({"pdf.fonttype": 42, "svg.hashsalt": "symaoi"}):
            figure.savefig(buffer, format=form, dpi=200, metadata=_METADATA[form])
        write_whole(path, buffer.getvalue())
    if not hasattr(figure, "_repr_png_"):  # Jupyter shows bare figures only once pyplot is in use
        figure._repr_png_ = lambda: _png(figure)
    return figure


@exclusive
def _png(figure: Any) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130)
    return buffer.getvalue()


def _matplotlib() -> Any:
    try:
        import matplotlib.figure
    except ImportError:
        raise InputError("plots need matplotlib: install symaoi with its extra [plots]") from None
    return matplotlib


def label(quantity: str, unit: str | None) -> str:
    return quantity if unit is None else f"{quantity} [{unit}]"


def symbol(name: str) -> str:
    """A name as matplotlib typesets it; one with unusual letters stays plain text."""
    return f"${spelling(name)}$" if name.isascii() and name.isidentifier() else name.replace("$", r"\$")
