"""The paper's main result: periodic updates over random service, and its figure for the on-off channel."""

from gallery import CHANNEL, HERE, Section

from symaoi import age, load, plots, sweep

section = Section(__file__, "Random service")

section.theorem("Any service with an MGF bound", age("Periodic(l, w)", "MgfService(sigma, rho)"))
section.theorem("The Markov on-off channel", age("Periodic(l, w)", CHANNEL), detail="full")

bound = load(HERE / "markov_channel.toml")
best = bound.best("w", digits=3)
section.text(
    r"The paper's channel has a mean rate of 1~Mb/s, is on for 90\,\% of the time, and takes 8~ms on "
    r"average for one on and one off phase. For updates of 1~kb every 2~ms and $\varepsilon = 10^{-6}$ the "
    rf"bound is {bound.evaluate(digits=6)}. At $\varepsilon = 10^{{-400}}$ it is "
    rf"{bound.evaluate(epsilon='1e-400', digits=6)}. Figure~\ref{{markov-channel}} varies the interval, "
    rf"which at $\varepsilon = 10^{{-6}}$ is best at {best.value}~ms."
)

series = {"metric": ["age", "delay"], "epsilon": ["1e-3", "1e-6", "1e-9"]}
swept = sweep(bound, f"w=1.1:20:{section.points}", series=series)
caption = "Periodic updates over the on-off channel. A star marks the best interval."
plots.sweep(swept, section.figure("markov-channel", caption))
