"""Worst cases beyond the paper: irregular sources, TDMA, and priorities over a fixed link."""

from gallery import Section

from symaoi import age, plots

section = Section(__file__, "More worst cases")

section.theorem("Jitter", age("Periodic(l, w, jitter=J)", "Rate(c)"))
section.theorem("Sporadic updates", age("Sporadic(l, w_min, w_max)", "Rate(c)"))

section.theorem("TDMA", age("Periodic(l, w)", "TDMA(c, s, P)"))
# Assumptions narrow the cases.
section.theorem(
    "TDMA with one slot an update", age("Periodic(l, w)", "TDMA(c, s, P)", assume=["l < c*s", "P <= w"])
)
caption = "Updates of 1.5~kb every 5~ms with 2~ms of jitter, sent at 2~Mb/s for 1~ms in every 4."
jittery, slots = "Periodic(1.5 kb, 5 ms, jitter=2 ms)", "TDMA(2 Mb/s, 1 ms, 4 ms)"
plots.curves(jittery, slots, section.figure("tdma-curves", caption))

behind = "Priority(Rate(c), Periodic(l, w), m)"
section.theorem("Behind flows of higher priority", age("Periodic(l, w)", behind, assume="(m + 1)*l < c*w"))
