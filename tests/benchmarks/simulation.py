"""The simulator's rate on the paper's example, against a plain vectorised NumPy simulation on one core.

    python -m tests.benchmarks.simulation [SAMPLES]

The default is the paper's 1e9 samples. Rates for one core are samples per second of CPU time.
"""

import math
import resource
import sys
import time

import numpy as np

import symaoi
from symaoi.simulation import batches

C, LAMBDA, MU, W = 10 / 9, 5 / 4, 5 / 36, 2.0
PLAIN_SAMPLES = 10**7


def plain(samples):
    """Whole arrays, Lindley's recursion as a running maximum, and the quantile of the peak ages."""
    rng = np.random.default_rng(1)
    cycles = int(1.05 * samples * W / (1 / LAMBDA + 1 / MU)) + 1000
    stays = np.column_stack((rng.exponential(1 / MU, cycles), rng.exponential(1 / LAMBDA, cycles))).ravel()
    times = np.append(0, np.cumsum(stays))
    capacity = np.append(0, np.cumsum(stays * np.tile([C, 0], cycles)))
    earlier = np.arange(samples)
    arrivals = earlier * W
    turns = np.maximum.accumulate(np.interp(arrivals, times, capacity) - earlier) + earlier + 1
    departures = np.interp(turns, capacity, times)
    return np.quantile(departures[1:] - arrivals[:-1], 1 - 1e-6)


def ours(samples):
    model = ("Periodic(1, 2)", "OnOff(10/9, 5/4, 5/36)")
    return symaoi.simulate(*model, epsilon="1e-6", method=None, samples=samples, seed=1).quantile


def rates(simulation, samples):
    """Samples per second of CPU time and of wall time, and the quantile."""
    cpu, wall = time.process_time(), time.perf_counter()
    quantile = simulation(samples)
    return samples / (time.process_time() - cpu), samples / (time.perf_counter() - wall), quantile


def main(samples=1e9):
    samples = int(float(samples))
    found = {"symaoi": rates(ours, samples)}
    batches.WORTH_COMPILING = math.inf
    found["symaoi without numba, a tenth"] = rates(ours, samples // 10)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    baseline = max(rates(plain, PLAIN_SAMPLES)[0] for _ in range(3))
    print(f"plain NumPy, best of three: {baseline:.3g} samples a second")
    for name, (one_core, all_cores, quantile) in found.items():
        print(
            f"{name}: {one_core / baseline:.2f} times that on one core, "
            f"{all_cores / baseline:.2f} times on all cores; quantile {quantile:.4g}"
        )
    print(f"peak memory of symaoi: {megabytes:.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
