"""The method best on FIFO, loss, shared stretches and textbook worst cases, against a cold `derive`."""

from tests.benchmarks.cold_start import COMMANDS, SYMAOI, measure
from tests.bounds.test_networks import FORMS
from tests.bounds.test_stages import KNOWN


def main():
    def least(command):
        return min(measure(command)[0] for _ in range(3))

    cold = least(COMMANDS["derive"][0])
    runs = [("eval", source, service, "--epsilon=1e-3") for source, service, *_ in KNOWN]
    runs += [
        ("derive", source, service, f"--metric={metric}", *(f"--assume={claim}" for claim in assume))
        for source, service, metric, assume, _ in FORMS
    ]
    for command, source, service, *flags in runs:
        seconds = least([*SYMAOI, command, "--source", source, "--service", service, *flags, "--method=best"])
        print(f"{seconds / cold:4.1f} times a cold derive: {command} {source} over {service}")


if __name__ == "__main__":
    main()
