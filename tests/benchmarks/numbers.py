"""The cost of an optimised bound once it is derived: python -m tests.benchmarks.numbers

The baseline is what one would write by hand for the paper's channel: tau_0 and r in closed form, and
mpmath's root finder on the derivative in theta, from a good start and with no enclosure.
"""

from itertools import count, islice
from statistics import median
from time import process_time
from unittest.mock import patch

import mpmath

from symaoi import age
from symaoi.numeric.optimum import evaluate
from symaoi.numeric.warm_start import WarmStart
from symaoi.problems import solving
from symaoi.problems.problem import Problem
from tests.numeric.oracles import on_off_age

CHANNEL = "OnOff(10/9, 5/4, 5/36)"
WORK = [
    ("Periodic(1, 2)", CHANNEL, "1e-6", 15),
    ("Periodic(1, 2)", CHANNEL, "1e-400", 50),
    ("Periodic(1, 2)", CHANNEL, "1e-100000", 1000),
    ("Periodic(1, 1.0001)", CHANNEL, "1e-6", 15),
    ("Periodic(1, 15)", f"Priority({CHANNEL}, Periodic(1, 15), 10)", "1e-6", 15),
    ("Poisson(1, 1.25)", "Rate(1)", "1e-6", 15),
    ("Poisson(1, 1.25)", "Rate(1)", "1e-400", 50),
    ("Poisson(1, 2)", CHANNEL, "1e-6", 15),
]
REPEATED = [("Periodic(1, w)", CHANNEL), ("Poisson(1, w)", "Lossy(Rayleigh(1, 10, 1), p=0.1)")]


def at_twenty_values(bound, places):
    """Through the public call, with reading the values and confirming the result."""
    start = process_time()
    for w in islice(places, 20):
        bound.evaluate({"w": round(w, 4)}, 1e-6)
    return (process_time() - start) / 20


def near_and_cold(bound, places):
    near = at_twenty_values(bound, places)
    with patch("symaoi.numeric.optimum.warm_start", lambda *_: WarmStart()):
        return near, at_twenty_values(bound, places)


def seconds(function, *arguments):
    times = []
    for _ in range(7):
        start = process_time()
        function(*arguments)
        times.append(process_time() - start)
    return median(times)


def main():
    with mpmath.workdps(20):
        baseline = seconds(on_off_age, mpmath.mpf(2), mpmath.mpf("1e-6"), 2.147)
    print(f"baseline: {1000 * baseline:.1f} ms of CPU")
    for source, service, epsilon, digits in WORK:
        problem = Problem(source, service, epsilon=epsilon)
        cost = seconds(evaluate, solving.derive(problem), {}, problem.epsilon, digits)
        label = f"{source} over {service.split('(')[0]}, epsilon = {epsilon}, {digits} digits"
        print(f"{label:68} {1000 * cost:6.1f} ms {cost / baseline:5.1f} x")
    for source, service in REPEATED:
        bound, places = age(source, service), count(2, 0.0003)
        near, cold = map(min, zip(*(near_and_cold(bound, places) for _ in range(4)), strict=True))
        label = f"evaluate at nearby values: {source} over {service.split('(')[0]}"
        print(f"{label:68} {1000 * near:6.1f} ms {near / cold:5.2f} of a search from nothing")


if __name__ == "__main__":
    main()
