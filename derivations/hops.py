"""Any number H of hops, which the paper leaves as future work."""

from gallery import CHANNEL, HERE, Section

from symaoi import age, load, plots, sweep

section = Section(__file__, "Several hops")

section.theorem("Fixed links", age("Periodic(l, w)", "Tandem(LatencyRate(R, T), repeat=H)"))
section.theorem("On-off channels", age("Periodic(l, w)", f"Tandem({CHANNEL}, repeat=H)"), detail="short")

swept = sweep(load(HERE / "hops.toml"), "H=2:12", series={"epsilon": ["1e-3", "1e-6", "1e-9"]})
caption = r"Updates of 1~kb every 2~ms over $H$ channels like that of Figure~\ref{markov-channel}."
plots.sweep(swept, section.figure("hops", caption))
