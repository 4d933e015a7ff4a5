"""A model of your own: a camera whose every second frame is a large key frame."""

from dataclasses import dataclass

import sympy as sp
from gallery import CHANNEL, Section

from symaoi import age, plots
from symaoi.extend import DATA, DURATION, TIME, Source, argument


@dataclass(frozen=True, repr=False)
class Camera(Source):
    """A frame every w. Key frames of size k alternate with frames of size d."""

    k: sp.Expr = argument(DATA)
    d: sp.Expr = argument(DATA)
    w: sp.Expr = argument(DURATION)

    @property
    def largest_packet(self):
        return self.k

    def requirements(self):
        return {"a key frame must be the larger one": self.d <= self.k}

    def envelopes(self):
        frames, extra = TIME / self.w, self.k - self.d
        upper = self.d * sp.ceiling(frames) + extra * sp.ceiling(frames / 2)
        lower = self.d * sp.floor(frames) + extra * sp.floor(frames / 2)
        return upper, lower


section = Section(__file__, "A model of your own")
section.text("A camera sends a frame every $w$. Key frames of size $k$ alternate with frames of size $d$.")

section.theorem("Over a link", age(Camera("k", "d", "w"), "Rate(c)"))
section.theorem("Over the on-off channel", age(Camera("k", "d", "w"), CHANNEL))
caption = "Frames of 120 and 20~kb in turn, one every 40~ms, at 2.5~Mb/s."
plots.curves(Camera("120 kb", "20 kb", "40 ms"), "Rate(2.5 Mb/s)", section.figure("camera-curves", caption))
