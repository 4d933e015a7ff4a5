"""Doob's inequality in the place of the union bound brings the bounds close to the truth."""

from gallery import CHANNEL, PAPER_CHANNEL, Section

from symaoi import age, plots, simulate, sweep

section = Section(__file__, "Martingale bounds")

section.theorem("The on-off channel", age("Periodic(l, w)", CHANNEL, method="martingale"), detail="short")

model, epsilon = ("Periodic(1 kb, w)", PAPER_CHANNEL), section.epsilon
methods = {"method": ["union", "martingale"]}
swept = sweep(age(*model), f"w=1.1 ms:10 ms:{section.points}", epsilon=epsilon, series=methods)
(axes,) = plots.sweep(swept).axes
intervals, options = [1.2, 1.5, 2, 3, 4, 6, 8, 10], {"epsilon": epsilon, "samples": section.samples}
runs = [simulate(*model, values={"w": f"{w} ms"}, method=None, **options) for w in intervals]
axes.plot(intervals, [run.quantile for run in runs], "o", color="black", markersize=3, label="simulated")
axes.set(xlabel="update interval $w$ [ms]", ylabel=f"age at {section.epsilon_latex} [ms]")
axes.legend(fontsize="small")
path = section.figure("age-bound", r"Both methods on the channel of Figure~\ref{markov-channel}.")
axes.figure.savefig(path)
axes.figure.savefig(path.with_suffix(".png"), dpi=130)  # the picture in the README

section.theorem("Poisson updates", age("Poisson(l, w)", "Rate(c)", method="martingale"))
run = simulate("Poisson(1 kb, 1.25 ms)", "Rate(1 Mb/s)", method="martingale", **options)
plots.tail(run, section.figure("poisson-tail", r"Poisson updates of 1~kb at 1~Mb/s and a load of 80\,\%."))
