"""The paper's comparison with simulation: the tail at one interval, and one quantile over all intervals."""

from gallery import PAPER_CHANNEL, Section

from symaoi import age, plots, simulate, sweep

section = Section(__file__, "Against simulation")
model, metrics, epsilon = ("Periodic(1 kb, w)", PAPER_CHANNEL), ["age", "delay"], section.epsilon
section.text(
    rf"The system is that of Figure~\ref{{markov-channel}}, with {section.samples:,} samples a run. The "
    r"paper takes $10^9$. The bounds decay as the true tails do "
    r"(Figure~\ref{simulated-tail}), and follow them over the interval (Figure~\ref{simulated-quantiles})."
)


def run(metric, w, **options):
    options |= {"values": {"w": f"{w} ms"}, "epsilon": epsilon, "samples": section.samples}
    return simulate(*model, metric=metric, **options)


(axes,) = plots.tail(run("age", 2)).axes
caption = r"The tails at $w = 2$~ms, with their 95\,\% confidence bands."
plots.tail(run("delay", 2), section.figure("simulated-tail", caption), axes=axes)

swept = sweep(age(*model), f"w=1.1 ms:10 ms:{section.points}", epsilon=epsilon, series={"metric": metrics})
(axes,) = plots.sweep(swept).axes
intervals = [1.2, 1.5, 2, 3, 4, 6, 8, 10]
for metric, marker in zip(metrics, "o^", strict=True):
    quantiles = [run(metric, w, method=None).quantile for w in intervals]
    axes.plot(intervals, quantiles, marker, color="black", markersize=3, label=f"{metric}, simulated")
axes.set_ylabel("age and delay [ms]")
axes.legend(fontsize="x-small", ncols=2)
caption = f"Bounds (lines) and simulated quantiles at {section.epsilon_latex}."
axes.figure.savefig(section.figure("simulated-quantiles", caption))
