"""`ask`, a short sweep and `eval` near full load, against a cold `derive`.

Each command runs in a fresh process, in turns with the baseline. Run: python -m tests.benchmarks.questions
"""

from functools import reduce

from tests.benchmarks.cold_start import COMMANDS, SYMAOI, measure

ROUNDS = 2
MOST_FOR_ASK = 4
FADING = "Rayleigh(1 MHz, 10, 1 ms)"
SERVICES = ["Lossy(Rate(1 Mb/s), p=0.1)", FADING, f"Lossy({FADING}, p=0.1)"]
EPSILON, INTERVAL = "--epsilon=1e-6", "--set=w=3 ms"
QUESTIONS = [
    ["--best=w", EPSILON],
    ["--best=w", "--method=best", EPSILON],
    ["--least=w", "--target=60 ms", EPSILON],
    ["--most=w", "--target=60 ms", EPSILON],
    ["--regime=w", INTERVAL, EPSILON],
    ["--exceeds=150 ms", INTERVAL],
    ["--decay", INTERVAL],
]
FLOWS = [
    [(1, 3.1), (1, 2.9), (1, 3.01)],
    [(33, 101), (32, 97), (35.3, 103)],
    [(1, 3.001), (1, 2.999), (1, 3.002)],
    [(1, 4), (1, 3.97), (1, 4.01), (1, 4.03)],
]
"""Sizes and periods on a link of rate 1. The first flow has the lowest priority."""


def ratio(*arguments):
    rounds = [(measure([*SYMAOI, *arguments])[0], measure(COMMANDS["derive"][0])[0]) for _ in range(ROUNDS)]
    seconds, baseline = map(min, zip(*rounds, strict=True))
    return f"{seconds:4.1f} s {seconds / baseline:4.1f} x"


def main():
    print(f"Times a cold derive. Each ask is to take at most {MOST_FOR_ASK}.")
    for service in SERVICES:
        model = ["--source=Poisson(1 kb, w)", f"--service={service}"]
        for question in QUESTIONS:
            print(ratio("ask", *model, *question), "ask", *question, "over", service, flush=True)
        print(ratio("sweep", *model, "--over=w=1 ms:10 ms", EPSILON), "101 points over", service, flush=True)
    for flows in FLOWS:
        source, *others = (f"Periodic{flow}" for flow in flows)
        service = reduce("Priority({}, {})".format, others, "Rate(1)")
        load = sum(size / period for size, period in flows)
        print(ratio("eval", "--source", source, "--service", service), f"eval at {load:.2%} of", *flows)


if __name__ == "__main__":
    main()
