"""The outcome of a sweep, as arrays, text, CSV and JSON."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symaoi.errors import InputError
from symaoi.sweeps.axis import Axis

_ROWS_AT_ONCE = 50_000
_ROWS_IN_A_NOTEBOOK = 20


@dataclass(frozen=True, eq=False)
class Series:
    """One curve of a sweep. `bounds` holds nan where there is no finite bound."""

    settings: dict[str, str]
    metric: str
    unit: str | None
    bounds: Any = field(repr=False)
    mean: bool = False

    @property
    def label(self) -> str:
        chosen = [f"{name} = {value}" for name, value in self.settings.items() if name != "metric"]
        return ", ".join(["mean " * self.mean + self.metric, *chosen])

    @property
    def best(self) -> int | None:
        """The index of the smallest bound."""
        return int(np.nanargmin(self.bounds)) if np.isfinite(self.bounds).any() else None


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """Bounds at rising values `points` of the parameter `name`, which are in `unit`."""

    name: str
    unit: str | None
    series: tuple[Series, ...]
    _axis: Axis
    _logarithmic: bool
    _digits: int

    @property
    def points(self) -> Any:
        """As doubles. For an epsilon below their range, see `log10_points`."""
        return self._axis.shown

    @property
    def log10_points(self) -> Any:
        with np.errstate(divide="ignore"):
            return np.log10(self._axis.mantissas) + self._axis.exponents

    def csv(self) -> str:
        """With plain column names and nan for a gap, as pgfplots and pandas read it."""
        # Both read 1e-400 as 0, so its logarithm goes beside it.
        logs = self.log10_points if self._axis.exponents.any() else None
        blocks = [",".join(self._columns())]
        for start, columns in self._blocks():
            if logs is not None:
                columns.append([f"{log:.12g}" for log in logs[start : start + _ROWS_AT_ONCE]])
            blocks.append("\n".join(map(",".join, zip(*columns, strict=True))))
        return "\n".join([*blocks, ""])

    def to_pandas(self) -> Any:
        """A DataFrame with the columns of `csv`. It needs pandas."""
        try:
            import pandas
        except ImportError:
            raise InputError(
                "to_pandas needs pandas, which is not installed: install it, or use csv()"
            ) from None
        logs = [self.log10_points] if self._axis.exponents.any() else []
        columns = [self.points, *(each.bounds for each in self.series), *logs]
        return pandas.DataFrame(np.column_stack(columns), columns=self._columns())

    def __str__(self) -> str:
        header = self._titles()
        widths = [max(len(title), self._digits + 6) for title in header]
        widths[0] = max(widths[0], self._axis.digits + 9)
        row = "  ".join(f"{{:>{width}}}" for width in widths).format
        blocks = [
            "\n".join(row(*cells) for cells in zip(*columns, strict=True)).replace("     nan", "unstable")
            for _, columns in self._blocks()
        ]
        return "\n".join([row(*header), *blocks, "", *map(self._summary, self.series)])

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.series)} series over {len(self._axis)} values of {self.name}>"

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        # Evenly spread, since the two ends of a curve say little about it.
        shown = np.unique(np.linspace(0, len(self._axis) - 1, _ROWS_IN_A_NOTEBOOK).round().astype(int))
        rows = [row("th", self._titles())]
        for index in shown.tolist():
            bounds = (self._texts(each.bounds[index : index + 1])[0] for each in self.series)
            cells = [*self._axis.texts(index, index + 1), *(x.replace("nan", "unstable") for x in bounds)]
            rows.append(row("td", cells))
        notes = [f"{len(shown)} of {len(self._axis)} points are shown"] * (len(shown) < len(self._axis))
        below = "<br>".join(map(html.escape, [*notes, *map(self._summary, self.series)]))
        return "\n".join(["<table>", *rows, "</table>", f"<p>{below}</p>"])

    def _columns(self) -> list[str]:
        log = [_column(f"log10_{self.name}")] if self._axis.exponents.any() else []
        return [_column(self.name, self.unit), *map(_series_column, self.series), *log]

    def _titles(self) -> list[str]:
        return [_titled(self.name, self.unit), *(_titled(each.label, each.unit) for each in self.series)]

    def _json(self) -> dict[str, Any]:
        points, described = self._axis.texts(0, len(self._axis)), []
        for each in self.series:
            texts = [None if text == "nan" else text for text in self._texts(each.bounds)]
            best = None if each.best is None else {"point": points[each.best], "value": texts[each.best]}
            described.append(
                {
                    "settings": each.settings,
                    "metric": each.metric,
                    "mean": each.mean,
                    "unit": each.unit,
                    "values": texts,
                    "best": best,
                }
            )
        return {"over": self.name, "unit": self.unit, "points": points, "series": described}

    def _summary(self, series: Series) -> str:
        if (best := series.best) is None:
            return f"{series.label}: no finite bound at any of these points"
        value = f"{self._texts(series.bounds[best : best + 1])[0]} {series.unit or ''}".rstrip()
        point = f"{self._axis.texts(best, best + 1)[0]} {self.unit or ''}".rstrip()
        return f"{series.label}: smallest of these is {value}, at {self.name} = {point}"

    def _blocks(self) -> Iterator[tuple[int, list[list[str]]]]:
        for block in range(math.ceil(len(self._axis) / _ROWS_AT_ONCE)):
            start, stop = block * _ROWS_AT_ONCE, (block + 1) * _ROWS_AT_ONCE
            yield (
                start,
                [self._axis.texts(start, stop), *(self._texts(s.bounds[start:stop]) for s in self.series)],
            )

    def _texts(self, bounds: Any) -> list[str]:
        return list(map(f"%.{self._digits}g".__mod__, bounds.tolist()))


def _titled(name: str, unit: str | None) -> str:
    return name if unit is None else f"{name} [{unit}]"


def _series_column(series: Series) -> str:
    chosen = [part for name, value in series.settings.items() if name != "metric" for part in (name, value)]
    return _column("mean_" * series.mean + series.metric, series.unit, *chosen)


def _column(*parts: str | None) -> str:
    """It starts with a name, so no spreadsheet takes it for a formula."""
    return "_".join(re.sub(r"[^\w.-]", "", part.replace("/", "_per_")) for part in parts if part)
