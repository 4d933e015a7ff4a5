"""Worst-case bounds that were worked out by hand or are in the literature."""

from typing import NamedTuple


class Case(NamedTuple):
    model: tuple
    bound: str
    conditions: tuple = ()
    assume: tuple = ()
    metric: str = "age"


PERIODIC, LATENCY_RATE = "Periodic(l, w)", "LatencyRate(R, T)"
BUCKET = "Envelopes(b + r*t, r*Max(0, t - u))"
PACKET_BUCKET = "Envelopes(b + r*t, r*Max(0, t - u), packet=l)"
ONE_SLOT = ("l < c*s", "P <= w")

CLOSED_FORMS = [
    Case((PERIODIC, "Rate(c)"), "w + l/c", ("l/w <= c",)),
    Case((PERIODIC, "Lossy(Rate(c), eta)"), "(eta + 1)*w + l/c", ("l/w <= c",)),
    Case((PERIODIC, "ServiceCurve(Max(0, r*t - b))"), "w + (b + l)/r", ("l/w <= r",)),
    Case(
        (
            "Envelopes(q*ceiling(t/d), q*floor(t/d), packet=q)",
            "ServiceCurve(Piecewise((0, t <= x), (y*(t - x), True)))",
        ),
        "d + x + q/y",
        ("q/d <= y",),
    ),
    Case(
        ("Envelopes(b + r*t, Piecewise((l, t > u), (0, True)), packet=l)", "Rate(c)"),
        "Max(b/c, u) + l/c",
        ("r <= c",),
    ),
    Case(("Periodic(l, w, jitter=J)", LATENCY_RATE), "w + J + T + l/R", ("l/w <= R",)),
    Case(("Sporadic(l, a, z)", LATENCY_RATE), "z + T + l/R", ("l/a <= R", "a <= z")),
    Case((BUCKET, LATENCY_RATE), "Max(b/R, u) + T", ("r <= R",)),
    Case((BUCKET, LATENCY_RATE), "b + r*T", ("r <= R",), metric="backlog"),
    Case(
        ("Envelopes(Min(M + p*t, b + r*t), r*Max(0, t - u))", LATENCY_RATE),
        "T + Max(u, (M + (b - M)*Max(0, p - R)/(p - r))/R)",
        ("r <= R",),
        ("M <= b", "r < p"),
    ),
    Case(
        ("Envelopes(n*l*ceiling(t/w), n*l*floor(t/w), packet=l)", LATENCY_RATE),
        "w + T + l/R",
        ("n*l/w <= R",),
        ("n >= 1",),
    ),
    Case(
        ("Envelopes(Min(l*ceiling(t/w), M + p*t), l*floor(t/w), packet=l)", LATENCY_RATE),
        "w + T + l/R",
        ("l <= p*w", "l/w <= R"),
    ),
    Case(
        (PACKET_BUCKET, f"Lossy({LATENCY_RATE}, eta)"),
        "T + l/R + Max((b + eta*l)/R, u + eta*l/r)",
        ("r <= R",),
    ),
    Case(
        (PERIODIC, "Tandem(LatencyRate(R1, T1), LatencyRate(R2, T2))"),
        "w + T1 + T2 + l/R1 + l/R2",
        ("l/w <= R1", "l/w <= R2"),
    ),
    Case((PERIODIC, f"Tandem({LATENCY_RATE}, repeat=H)"), "w + H*(T + l/R)", ("l/w <= R",)),
    Case(
        (PACKET_BUCKET, f"Tandem({LATENCY_RATE}, repeat=H)"),
        "H*T + (b + (H - 1)*l)/R",
        ("r <= R",),
        metric="delay",
    ),
    Case(
        (PERIODIC, f"Priority({LATENCY_RATE}, Envelopes(b + r*t, 0))"),
        "w + (R*T + b + l)/(R - r)",
        ("l/w <= R - r",),
    ),
    Case((PERIODIC, f"Priority(Rate(c), {PERIODIC}, m)"), "w + (m + 1)*l/c", assume=("(m + 1)*l < c*w",)),
    Case(
        (PERIODIC, f"Priority(Rate(c), {PERIODIC}, m, blocking=B)"),
        "w + (B + (m + 1)*l)/c",
        assume=("(m + 1)*l + B < c*w",),
    ),
    Case(
        (BUCKET, f"FIFO({LATENCY_RATE}, Envelopes(x + y*t, 0))"),
        "T + x/R + b/(R - y)",
        ("r <= R - y",),
        metric="delay",
    ),
    Case((PERIODIC, "WeightedShare(Rate(c), 1, 4)"), "w + 4*l/c", ("l/w <= c/4",)),
    Case((PERIODIC, "TDMA(c, s, P)"), "w + P - s + l/c", ("s <= P",), ONE_SLOT),
    Case((PERIODIC, "Lossy(TDMA(c, s, P), eta)"), "(eta + 1)*w + P - s + l/c", ("s <= P",), ONE_SLOT),
    Case(
        ("Periodic(l, w, jitter=J)", f"Lossy(Priority(Rate(c), {PERIODIC}, m), eta)"),
        "(eta + 1)*w + J + (m + 1)*l/c",
        assume=("(m + 1)*l < c*w",),
    ),
    Case(
        (PERIODIC, "Tandem(TDMA(c, s, P), repeat=H)"),
        "w + H*(P - s + l/c)",
        ("s <= P",),
        ("2*l <= c*s", "P <= w"),
    ),
    Case((BUCKET, "TDMA(c, s, P)"), "b + r*(P - s)", ("r <= c*s/P", "s <= P"), metric="backlog"),
    Case(("Periodic(5, 17)", "TDMA(1, 2, 6)"), "34"),
    Case(("Periodic(5, 17)", "Lossy(TDMA(1, 2, 6), eta)"), "17*eta + 34"),
    Case(
        ("Envelopes(B, 0)", "ServiceCurve(Min(R*Max(0, t - T), C))"), "T + B/R", ("B <= C",), metric="delay"
    ),
]
