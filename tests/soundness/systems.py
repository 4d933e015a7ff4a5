"""Random stable systems of every family, as model text. Each model is made for a given mean rate."""

import math

import numpy as np
from scipy.special import exp1


def _number(value):
    return f"{value:.3g}"


def _spread(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _call(name, *arguments):
    return f"{name}({', '.join(a if isinstance(a, str) else _number(a) for a in arguments)})"


def _chain(rng, rate):
    """Often a cycle that turns one way only, which is not reversible."""
    states = rng.integers(2, 5)
    jumps = rng.integers(1, 20, (states, states)) * (rng.random((states, states)) < 0.4)
    jumps += np.roll(np.diag(rng.integers(1, 20, states)), 1, axis=1)
    np.fill_diagonal(jumps, 0)
    generator = jumps - np.diag(jumps.sum(axis=1))
    shares = np.linalg.solve(np.vstack((generator.T[:-1], np.ones(states))), np.eye(states)[-1])
    rates = rng.random(states) * (rng.random(states) < 0.7)
    rates[rng.integers(states)] += 0.3
    slowness = rng.choice([2, 10, 50])
    rows = ", ".join(f"[{', '.join(f'{entry}/{slowness}' for entry in row)}]" for row in generator)
    return f"[{rows}]", f"[{', '.join(map(_number, rates * rate / (shares @ rates)))}]"


def _distribution(rng, mean):
    p, n, shape = round(rng.uniform(0.15, 0.9), 2), int(rng.integers(1, 6)), _spread(rng, 0.3, 5)
    return str(
        rng.choice(
            [
                _call("Exponential", 1 / mean),
                _call("Erlang", n, n / mean),
                _call("Gamma", shape, mean / shape),
                _call("Uniform", mean * (1 - p), mean * (1 + p)),
                f"Discrete([{_number(mean / 2)}, {_number(mean * (1 - p / 2) / (1 - p))}], [{p}, 1 - {p}])",
                _call("Bernoulli", p, mean / p),
                _call("Binomial", n, p, mean / p / n),
                _call("Geometric", p, mean * p),
                _call("PoissonCount", shape, mean / shape),
            ]
        )
    )


def source(rng, kind, rate):
    w = _spread(rng, 0.3, 5)
    l = rate * w
    return {
        "periodic": lambda: _call("Periodic", l, w),
        "jitter": lambda: _call("Periodic", l, w, w * _spread(rng, 0.1, 3)),
        "sporadic": lambda: _call("Sporadic", l, w, w * _spread(rng, 1, 3)),
        "poisson": lambda: _call("Poisson", l, w),
        "renewal": lambda: _call("Renewal", l, _distribution(rng, w)),
        "fluid": lambda: _call("MarkovSource", *_chain(rng, rate)),
        "modulated": lambda: _call("MarkovSource", *_chain(rng, rate), l),
    }[kind]()


def server(rng, kind, rate):
    time, p, snr = _spread(rng, 0.2, 6), rng.uniform(0.3, 0.95), _spread(rng, 0.5, 100)
    up, down, bad = 1 / (time * (1 - p)), 1 / (time * p), rng.uniform(0, 0.9) * rate
    efficiency = math.exp(1 / snr) * exp1(1 / snr) / math.log(2)
    return {
        "rate": lambda: _call("Rate", rate),
        "latency": lambda: _call("LatencyRate", rate, time),
        "tdma": lambda: _call("TDMA", rate / p, p * time, time),
        "onoff": lambda: _call("OnOff", rate / p, up, down),
        "gilbert": lambda: _call("GilbertElliott", (rate - (1 - p) * bad) / p, bad, up, down),
        "markov": lambda: _call("MarkovChannel", *_chain(rng, rate)),
        "slotted": lambda: _call("Slotted", _distribution(rng, rate * time), time),
        "rayleigh": lambda: _call("Rayleigh", rate / efficiency, snr, time),
    }[kind]()


SOURCES = ("periodic", "jitter", "sporadic", "poisson", "renewal", "fluid", "modulated")
SERVERS = ("rate", "latency", "tdma", "onoff", "gilbert", "markov", "slotted", "rayleigh")
STRUCTURES = ("plain", "burst", "loss", "priority", "blocking", "fifo", "share", "unlike", "repeat", "tandem")
SHARED_STRUCTURES = ("in order", "stretch", "nested", "lossy fifo")


def service(rng, structure, kind, rate):
    """A service that leaves the flow `rate` on average."""
    m, crossing, share = (
        int(rng.integers(1, 4)),
        rate * _spread(rng, 0.1, 1.5),
        round(rng.uniform(0.2, 0.9), 2),
    )

    def shared(scheduler, inner, *options):
        return _call(scheduler, inner, source(rng, rng.choice(SOURCES), crossing / m), f"m={m}", *options)

    def wide(times=1):
        return server(rng, kind, rate + times * crossing)

    def hop(server_kind):
        inner = rng.choice(["plain", "plain", "priority", "fifo", "share", "blocking"])
        return service(rng, inner, server_kind, rate * rng.choice([1, 1, 1.5]))

    def other(times):
        return server(rng, rng.choice([one for one in SERVERS if one != "latency"]), rate + times * crossing)

    def either():
        return rng.choice(["Priority", "FIFO"])

    def carrier():
        return service(rng, rng.choice(["plain", "plain", "priority", "repeat"]), kind, rate)

    return {
        "plain": lambda: server(rng, kind, rate),
        "burst": lambda: _call("Lossy", carrier(), m),
        "loss": lambda: _call("Lossy", carrier(), f"p={_number(_spread(rng, 0.02, 0.7))}"),
        "priority": lambda: shared("Priority", wide()),
        "blocking": lambda: shared("Priority", wide(), f"blocking={_number(rate * _spread(rng, 0.2, 5))}"),
        "fifo": lambda: shared("FIFO", wide()),
        "share": lambda: _call("WeightedShare", server(rng, kind, rate / share), share),
        "unlike": lambda: shared(rng.choice(["Priority", "FIFO"]), shared("Priority", wide(2))),
        "in order": lambda: _call("Tandem", shared("FIFO", wide()), hop(kind), f"repeat={min(m, 2)}"),
        "stretch": lambda: shared(either(), _call("Tandem", wide(), other(1), f"repeat={min(m, 2)}")),
        "nested": lambda: shared(
            either(), _call("Tandem", shared("Priority", _call("Tandem", wide(2), other(2))), other(1))
        ),
        "lossy fifo": lambda: _call("Lossy", shared("FIFO", wide()), f"p={_number(_spread(rng, 0.02, 0.7))}"),
        "repeat": lambda: _call("Tandem", hop(kind), f"repeat={m + 1}"),
        "tandem": lambda: _call("Tandem", hop(kind), *(hop(rng.choice(SERVERS)) for _ in range(min(m, 2)))),
    }[structure]()


def system(seed, source_kind=None, server_kind=None, structure=None):
    """A source and a service at a load between 0.02 and 0.9. Kinds that are not given are drawn."""
    rng = np.random.default_rng(seed)
    drawn = [str(rng.choice(kinds)) for kinds in (SOURCES, SERVERS, ("plain", "plain", *STRUCTURES))]
    source_kind, server_kind, structure = (
        source_kind or drawn[0],
        server_kind or drawn[1],
        structure or drawn[2],
    )
    if (source_kind, structure) == ("fluid", "loss"):
        source_kind = "modulated"
    rate = _spread(rng, 0.2, 5)
    load = _spread(rng, 0.02, 0.3) if rng.random() < 0.3 else rng.uniform(0.3, 0.9)
    return source(rng, source_kind, load * rate), service(rng, structure, server_kind, rate)


UPDATE_STRUCTURES = (
    "queue",
    "queues",
    "mixed",
    "sized",
    "latest",
    "preempt",
    "alternate",
    "duplicate",
    "delayed",
)


def update_system(seed, structure=None):
    """As `system`, with random service times or sizes, replacement, parallel paths or a delay."""
    rng = np.random.default_rng(seed)
    structure = structure or str(rng.choice(UPDATE_STRUCTURES))
    w, load = _spread(rng, 0.3, 5), rng.uniform(0.1, 0.85)
    size = _distribution(rng, 1) if structure == "sized" or rng.random() < 0.1 else "1"
    flow = rng.choice(
        [
            *[_call("Periodic", size, w), _call("Poisson", size, w)] * 2,
            _call("Periodic", size, w, w * _spread(rng, 0.1, 2)),
            _call("Sporadic", "1", w, w * _spread(rng, 1, 3)),
            _call("Renewal", size, _distribution(rng, w)),
        ]
    )

    def timed(share=1):
        return _call("ServiceTime", _distribution(rng, share * load * w))

    def channel(share=1):
        inner = rng.choice(["plain", "plain", "plain", "priority", "share"])
        return service(rng, inner, rng.choice(SERVERS), 1 / (share * load * w))

    def either(share=1):
        return timed(share) if rng.random() < 0.6 else channel(share)

    def lossy(inner):
        return rng.choice([inner] * 4 + [_call("Lossy", inner, "1"), _call("Lossy", inner, "p=0.3")])

    def paths(name, share):
        if rng.random() < 0.5:
            return _call(name, lossy(either(share)), f"repeat={rng.integers(2, 5)}")
        return _call(name, lossy(either(share)), rng.choice([either(share), _call("Latest", timed(3))]))

    return str(flow), str(
        {
            "queue": lambda: lossy(timed()),
            "queues": lambda: lossy(_call("Tandem", timed(), timed(0.7), f"repeat={rng.integers(1, 3)}")),
            "mixed": lambda: lossy(_call("Tandem", *rng.permutation([timed(), channel(), "Delay(1)"]))),
            "sized": lambda: lossy(channel()),
            "latest": lambda: _call("Latest", lossy(either(_spread(rng, 0.5, 6)))),
            "preempt": lambda: _call("Latest", either(_spread(rng, 0.5, 2)), "preempt=True"),
            "alternate": lambda: paths("Alternate", 2),
            "duplicate": lambda: paths("Duplicate", 1),
            "delayed": lambda: _call("Tandem", *rng.permutation([lossy(channel()), _call("Delay", w)])),
        }[structure]()
    )
