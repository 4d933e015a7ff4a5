"""The age on one known sample path, by the min-plus definition and by time stamps."""

from gallery import Section

from symaoi import plots, to_latex
from symaoi.paths import SamplePath, packetize

section = Section(__file__, "The age on one sample path")

generated, delivered = [1, 3, 4, 8, 10], [2, 6, None, 11, 12]
trace = SamplePath.from_time_stamps(generated, delivered)
section.text(
    r"With the cumulative arrivals $A$ and departures $D$, the age at time $t$ is "
    r"\[ \Delta(t) = \sup\{\delta \in [0, t] : D(t) \le A(t - \delta)\}. \] "
    r"Five updates are generated at 1, 3, 4, 8 and 10~ms. The third is lost, and the others are delivered at "
    rf"2, 6, 11 and 12~ms. At $t = 9$~ms the age is {trace.age(9)}~ms and the virtual delay "
    rf"{trace.delay(9)}~ms. Figure~\ref{{sawtooth}} has the whole path."
)
plots.sawtooth(trace, section.figure("sawtooth", "The age drops at each delivery."), until=14, unit="ms")

# One packet every 2, each sent at rate 1. It counts only once it is whole.
fluid = "floor(t/2) + Min(1, t - 2*floor(t/2))"
periodic = SamplePath("ceil(t/2)", packetize(fluid, 1))
section.text(
    "If an update comes every 2~ms and takes 1~ms to send, then "
    rf"\[ \Delta(t) = {to_latex(periodic.age())} \]"
)
