"""The time to derive worst-case bounds after import, and how it grows with the segments of numeric curves.

Each model is derived in a fresh process, so that no cache helps. Times are processor seconds.
Run: python -m tests.benchmarks.worst_case
"""

import math
import random
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import sympy as sp

from symaoi import Envelopes, ServiceCurve, age, backlog, delay
from symaoi.variables import TIME
from tests.bounds.known_results import CLOSED_FORMS

SEGMENTS = (10, 100, 1000)


def seconds(work, *arguments, **options):
    start = time.process_time()
    work(*arguments, **options)
    return time.process_time() - start


def derive_known(index):
    case = CLOSED_FORMS[index]
    age("Periodic(1, 2)", "Rate(1)")  # loads the modules, and asks the solver nothing
    return seconds(
        {"age": age, "delay": delay, "backlog": backlog}[case.metric], *case.model, assume=case.assume
    )


def ragged_curve(segments, steepest, final_rate, seed):
    """Neither concave nor convex, with jumps and plateaus."""
    chance, x, y, pieces = random.Random(seed), 0, 0, []
    for _ in range(segments - 1):
        slope, length = chance.randint(0, steepest), chance.randint(1, 5)
        y += chance.choice((0, 0, 1, 3))
        pieces.append((y + slope * (TIME - x), sp.Le(TIME, x + length, evaluate=False)))
        x, y = x + length, y + slope * length
    return sp.Piecewise(*pieces, (y + final_rate * (TIME - x), True), evaluate=False)


def derive_ragged(segments):
    age("Periodic(1, 2)", "Rate(1)")
    source = Envelopes(ragged_curve(segments, 5, 2, seed=1), sp.floor(TIME / 50), packet=1)
    service = ServiceCurve(ragged_curve(segments, 6, 3, seed=2))
    return [seconds(metric, source, service) for metric in (age, delay, backlog)]


def main():
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        print("seconds to derive (target: under 2)")
        for case, taken in zip(CLOSED_FORMS, fresh.map(derive_known, range(len(CLOSED_FORMS))), strict=True):
            print(f"{taken:6.2f}  {case.metric} of {' over '.join(case.model)}"[:110], flush=True)
        print("\nsegments     age   delay backlog   exponent of growth (target: at most 2)")
        last = None
        for segments, taken in zip(SEGMENTS, fresh.map(derive_ragged, SEGMENTS), strict=True):
            growth = "" if last is None else f"{math.log10(sum(taken) / last):8.2f}"
            print(f"{segments:8d}", *(f"{part:7.2f}" for part in taken), growth, flush=True)
            last = sum(taken)


if __name__ == "__main__":
    main()
