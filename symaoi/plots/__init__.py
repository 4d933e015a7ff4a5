"""Pictures. Each function returns a matplotlib figure, and writes it to `path` if that is given."""

from symaoi.plots.ages import sawtooth
from symaoi.plots.envelopes import curves
from symaoi.plots.sweeps import sweep
from symaoi.plots.tails import tail

__all__ = ["curves", "sawtooth", "sweep", "tail"]
