"""The paper's worst-case results: periodic updates over a link, with latency and with loss."""

from gallery import Section

from symaoi import Envelopes, LatencyRate, Lossy, Periodic, Rate, age, delay, plots, symbols

section = Section(__file__, "The worst case")
l, w, c, R, T, eta, p = symbols("l w c R T eta p")
updates = Periodic(l, w)

section.theorem("Periodic updates over a link", age(updates, Rate(c)), detail="full")
caption = "The age is the silence of the lower envelope plus that of the service curve for whole packets."
plots.curves("Periodic(1 kb, 2 ms)", "Rate(1 Mb/s)", section.figure("periodic-curves", caption))

section.theorem("The shortest interval that is stable", age(Periodic(l, l / c), Rate(c)))
section.theorem("The delay has no idle waiting", delay(updates, Rate(c)))
section.theorem("With a latency", age(updates, LatencyRate(R, T)))
section.theorem("With runs of losses", age(updates, Lossy(Rate(c), eta)))
section.theorem("With independent losses", age(updates, Lossy(Rate(c), p=p)))

# Any two curves make a source. This one has bursts of b, and is silent for at most u.
bursts = Envelopes("b + r*t", "r*Max(0, t - u)", packet=l)
section.theorem("Congestion or idle waiting", age(bursts, LatencyRate(R, T)))
caption = "Bursts of 4~kb in packets of 1~kb: here congestion decides the age."
values = {"b": "4 kb", "r": "0.5 Mb/s", "u": "2 ms", l: "1 kb", R: "1 Mb/s", T: "1 ms"}
plots.curves(bursts, LatencyRate(R, T), section.figure("burst-curves", caption), values=values)
