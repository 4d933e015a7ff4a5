"""The paper's priority scheduler, as published and with the gap in its proof closed."""

from gallery import CHANNEL, HERE, Section

from symaoi import age, load, plots, sweep

section = Section(__file__, "Priorities")
behind_periodic = "Periodic(l, w)", f"Priority({CHANNEL}, Periodic(l, w), m)"

section.theorem("As published", age(*behind_periodic, method="published"))
section.theorem("With every hypothesis checked", age(*behind_periodic), detail="short")
section.theorem("Behind Poisson flows", age("Periodic(l, w)", f"Priority({CHANNEL}, Poisson(l, w), m)"))

bound = load(HERE / "priority.toml")
published, checked = sweep(bound, "w=40", series={"method": ["published", "union"]}, digits=4).series
section.text(
    r"On the channel of Figure~\ref{markov-channel}, with $m = 10$, $w = 40$~ms and $\varepsilon = 10^{-6}$, "
    f"the published bound is {published.bounds[0]}~ms and the checked one {checked.bounds[0]}~ms."
)

series = {"metric": ["age", "delay"], "m": [0, 10, 20, 30], "method": ["published"]}
swept = sweep(bound, f"w=1.2:100:{section.points}", series=series)
plots.sweep(
    swept, section.figure("priorities", r"The flow behind $m$ periodic ones, at $\varepsilon = 10^{-6}$.")
)
