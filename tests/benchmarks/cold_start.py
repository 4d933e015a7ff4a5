"""A cold `symaoi derive` of the paper's main result, and `--help`, against importing sympy.

Each command runs in a fresh process, in turns. The figure is the least processor time of its runs,
which other work on the machine disturbs least. Run: python -m tests.benchmarks.cold_start
"""

import os
import subprocess
import sys
from pathlib import Path

ROUNDS = 7
SYMAOI = [sys.executable, "-m", "symaoi"]
EXAMPLE = str(Path(__file__).parents[2] / "derivations" / "markov_channel.toml")
BASELINE = "import sympy"
COMMANDS = {
    BASELINE: ([sys.executable, "-c", BASELINE], ""),
    "--help": ([*SYMAOI, "--help"], "below 1"),
    "derive": (
        [*SYMAOI, "derive", "--source", "Periodic(l, w)", "--service", "OnOff(c, lambda, mu)"],
        "at most 3",
    ),
    "eval, 50 digits": ([*SYMAOI, "eval", EXAMPLE, "--epsilon", "1e-400", "--digits", "50"], ""),
}


def measure(command):
    """Processor seconds and peak megabytes."""
    # An installed package has its bytecode, so the first round may write it.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    rounds = [{name: measure(command) for name, (command, _) in COMMANDS.items()} for _ in range(ROUNDS)]
    best = {name: min(each[name] for each in rounds) for name in COMMANDS}
    print(f"{'':18}{'seconds':>8}{'MB':>6}{'ratio':>7}  target")
    for name, (seconds, megabytes) in best.items():
        print(
            f"{name:18}{seconds:8.2f}{megabytes:6.0f}{seconds / best[BASELINE][0]:7.2f}  {COMMANDS[name][1]}"
        )


if __name__ == "__main__":
    main()
