"""The paper's random arrivals: congestion for short intervals, idle waiting for long ones."""

from gallery import CHANNEL, HERE, Section

from symaoi import age, load, plots, sweep

section = Section(__file__, "Random arrivals")

any_source = "MgfSource(sigma, rho, packet=l, idle=exp(-t/w))"
section.theorem("A source with an MGF bound", age(any_source, "LatencyRate(c, T)"))

bound = load(HERE / "poisson.toml")
section.theorem("Poisson updates", bound, detail="short")
swept = sweep(bound, f"w=1.05:4:{section.points}", series={"epsilon": ["1e-3", "1e-6", "1e-9"]})
caption = (
    "Poisson updates of 1~kb at 1~Mb/s. Congestion rules left of each star, and idle waiting right of it."
)
plots.sweep(swept, section.figure("poisson", caption))

section.theorem("With runs of losses", age("Poisson(l, w)", "Lossy(Rate(c), eta)"))
section.theorem("Over the on-off channel", age("Poisson(l, w)", CHANNEL))
