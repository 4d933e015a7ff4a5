"""How far above the true quantile each bound lies. Prints the first table of docs/theory/tightness.md.

python derivations/tightness.py [--epsilon E] [--samples N] [--metric age|delay|backlog]
"""

import argparse

import symaoi

CHANNEL = "OnOff(10/9, 5/4, 5/36)"
THREE_STATES = "MarkovChannel([[-1, 1, 0], [0, -1/2, 1/2], [1/4, 0, -1/4]], [0, 1, 5/4])"
BURSTS = "MarkovSource([[-1/2, 1/2], [1, -1]], [0, 3/2])"
METHODS = ("published", "union", "martingale", "best")
SYSTEMS = [
    ("Periodic(1, 1.2)", CHANNEL),
    ("Periodic(1, 2)", CHANNEL),
    ("Periodic(1, 5)", CHANNEL),
    ("Periodic(1, 2, jitter=1)", CHANNEL),
    ("Periodic(1, 2)", "GilbertElliott(5/4, 1/4, 1/2, 1/6)"),
    ("Periodic(1, 2)", THREE_STATES),
    ("Periodic(1, 2)", "Slotted(Bernoulli(0.8, 5/4), 1)"),
    ("Periodic(1, 2)", "Rayleigh(1/3, 10, 1)"),
    ("Poisson(1, 1.25)", "Rate(1)"),
    ("Poisson(1, 2)", "Rate(1)"),
    ("Renewal(1, Erlang(3, 2))", "Rate(1)"),
    (BURSTS, "Rate(1)"),
    ("Poisson(1, 2)", CHANNEL),
    ("Periodic(1, 2)", f"Lossy({CHANNEL}, p=0.1)"),
    ("Periodic(1, 4)", f"Priority({CHANNEL}, Poisson(1, 8), m=2)"),
    ("Periodic(1, 4)", f"Priority({CHANNEL}, Periodic(1, 8), m=2)"),
    ("Periodic(1, 4)", f"FIFO({CHANNEL}, Poisson(1, 8), m=2)"),
    ("Periodic(1, 2)", f"Tandem({CHANNEL}, repeat=2)"),
    ("Periodic(1, 2)", f"Tandem({CHANNEL}, repeat=5)"),
    ("Poisson(1, 2)", f"Tandem({CHANNEL}, repeat=2)"),
]


def ratio(source: str, service: str, method: str, truth: symaoi.Simulation, epsilon: str) -> str:
    derive = getattr(symaoi, truth.metric)
    try:
        bound = derive(source, service, method=method).evaluate(epsilon=epsilon, digits=6)
    except symaoi.EngineError:
        return "–"
    return f"{float(bound) / truth.quantile:.2f}"


def short(model: str) -> str:
    return model.replace(CHANNEL, "channel").replace(THREE_STATES, "three_states").replace(BURSTS, "bursts")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--epsilon", default="1e-4")
    parser.add_argument("--samples", default="2e7")
    parser.add_argument("--metric", default="age")
    options = vars(parser.parse_args())
    print(f"| source | service | true {options['metric']} | {' | '.join(METHODS)} |")
    print("|---|---|--:|" + "--:|" * len(METHODS))
    for source, service in SYSTEMS:
        truth = symaoi.simulate(source, service, method=None, seed=1, **options)
        low, high = truth.interval
        quantile = f"{truth.quantile:.2f} ± {max(high - truth.quantile, truth.quantile - low):.2f}"
        ratios = [ratio(source, service, method, truth, options["epsilon"]) for method in METHODS]
        print(f"| `{short(source)}` | `{short(service)}` | {quantile} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    main()
