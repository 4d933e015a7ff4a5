"""The largest ratio of the bound under best to the true age that a search finds in each family.

    python -m tests.soundness.loosest [SYSTEMS_IN_EACH_FAMILY]

It prints the second table of docs/theory/tightness.md.
"""

import sys
import warnings
from contextlib import suppress

import symaoi
from tests.bounds import packets
from tests.soundness.systems import system

EPSILON, SAMPLES = "3e-3", 300_000
CHANNEL, SLOTS = "OnOff(10/9, 5/4, 5/36)", "Slotted(Bernoulli(0.999, 200), 20)"

# The structure that is drawn, and systems that were chosen to be hard.
FAMILIES = {
    "one flow, one hop": ("plain", [("Periodic(1, 2)", SLOTS)]),
    "random loss": ("loss", [("Poisson(1, 1.25)", "Lossy(Rate(1), p=0.5)")]),
    "priority": ("priority", [("Periodic(1, 2)", f"Priority({SLOTS}, Poisson(1, 2))")]),
    "FIFO": (
        "fifo",
        [
            ("Periodic(1, 2)", f"FIFO({SLOTS}, Poisson(1, 2))"),
            ("Periodic(0.01, 1)", "FIFO(Rate(1), Poisson(50, 1e5))"),
        ],
    ),
    "tandem": ("tandem", [("Periodic(1, 2)", f"Tandem({SLOTS}, repeat=2)")]),
    "FIFO in a tandem": (
        "in order",
        [("Periodic(1, 10)", "Tandem(FIFO(Rate(1), Poisson(1, 1.2)), repeat=8)")],
    ),
    "shared stretch": (
        "stretch",
        [("Periodic(1, 4)", f"Priority(Tandem({CHANNEL}, repeat=8), Poisson(1, 2))")],
    ),
    "nested stretches": ("nested", []),
}


def statistical(structure, chosen, count):
    for source, service in [*chosen, *(system(seed, structure=structure) for seed in range(count))]:
        with suppress(symaoi.SymaoiError):
            truth = symaoi.simulate(
                source, service, epsilon=EPSILON, samples=SAMPLES, seed=1, method=None
            ).quantile
            bound = symaoi.age(source, service, method="best").evaluate(epsilon=EPSILON, digits=4)
            if truth > 0:
                yield float(bound) / truth, source, service


def worst_case(family, count):
    for flow, path in (packets.system(seed, family) for seed in range(count)):
        with suppress(symaoi.SymaoiError):
            bound = symaoi.age(str(flow), str(path), method="best").evaluate()
            yield float(bound) / packets.worst(flow, path, tries=1500, end=200)["age"], flow, path


def main(count="20"):
    warnings.simplefilter("ignore")
    print("| family | systems | median | worst | at |\n|---|--:|--:|--:|---|")
    searches = {name: statistical(*how, int(count)) for name, how in FAMILIES.items()}
    searches |= {f"worst case: {name}": worst_case(name, int(count)) for name in packets.FAMILIES}
    for name, search in searches.items():
        found = sorted(search, key=lambda row: row[0])
        ratio, source, service = found[-1]
        median = found[len(found) // 2][0]
        print(
            f"| {name} | {len(found)} | {median:.2f} | {ratio:.2f} | `{source}` over `{service}` |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
