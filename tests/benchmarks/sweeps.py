"""Sweeps of a Poisson source's optimised delay, against a SciPy loop over the same closed form."""

import math
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from symaoi import delay, sweep

LOW, HIGH = 1.05, 10


def scipy_bound(w, epsilon):
    def rho(theta):
        return math.expm1(theta) / (theta * w)

    top = brentq(lambda theta: rho(theta) - 1, 1e-9, 50)
    return minimize_scalar(
        lambda theta: (1 - math.log((1 - rho(theta)) * epsilon)) / theta,
        bounds=(0, top),
        method="bounded",
        options={"xatol": 1e-7 * top},
    ).fun


def timed(work, repeats=3):
    """The least CPU time of some runs, and the first one's."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times), times[0]


def swept(count, epsilon):
    result = sweep(
        delay("Poisson(1, w)", "Rate(1)"), f"w={LOW}:{HIGH}:{count}", epsilon=epsilon, progress=False
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sweep.csv").write_text(result.csv())
    return result


def main():
    points = np.linspace(LOW, HIGH, 3000).tolist()
    loop = timed(lambda: [scipy_bound(w, 1e-6) for w in points])[0] / len(points)
    usual, cold = (seconds / 1e5 for seconds in timed(lambda: swept(100_000, "1e-6")))
    tiny = timed(lambda: swept(100_000, "1e-400"))[0] / 1e5
    large = timed(lambda: swept(1_000_000, "1e-6"), 1)[0] / 1e6
    sample = swept(1000, "1e-6")
    apart = max(
        abs(b / scipy_bound(w, 1e-6) - 1) for w, b in zip(sample.points, sample.series[0].bounds, strict=True)
    )
    print(f"SciPy loop: {loop * 1e6:.0f} us a point; the two differ by at most {apart:.0e}")
    print(
        f"1e5 points, with derivation and CSV: {usual * 1e6:.1f} us a point, {loop / usual:.0f} times as fast"
    )
    print(f"  the first time, imports and cold caches included: {loop / cold:.0f} times as fast")
    print(f"at 1e-400: {tiny / usual:.2f} times the cost at 1e-6")
    print(f"1e6 points: {large / usual:.2f} times the cost per point of 1e5")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
