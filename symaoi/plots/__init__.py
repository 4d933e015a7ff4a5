"""Pictures. Each function returns a matplotlib figure, and writes it to `path` if that is given."""

from symaoi.plots.sweeps import sweep

__all__ = ["sweep"]
