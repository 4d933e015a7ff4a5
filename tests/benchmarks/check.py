"""`check` on documents of 50 and of 500 equations. Linear growth is a ratio of 10.

No two equations are alike, so that no cache helps. Run: python -m tests.benchmarks.check
"""

import time

from symaoi import check

SIZES = (50, 500)
EQUATIONS = (
    r"\frac{@}{\lambda} + \frac{1}{\mu} = \frac{@\mu + \lambda}{\lambda\mu}",
    r"[x_{@} - c]^+ + a = \max\{x_{@} + a - c, a\}",
    r"\sum_{k=0}^\infty e^{-@\theta k} = \frac{1}{1 - e^{-@\theta}}",
    r"b_{@} = \sigma + @ r \tau",
    r"\ln(1 + @ x) \le @ x",
)


def seconds(count):
    equations = (EQUATIONS[k % len(EQUATIONS)].replace("@", str(count + k)) for k in range(count))
    text = "\n".join(rf"Some prose with $x > 0$. \[ {equation} \]" for equation in equations)
    started = time.process_time()
    report = check(text)
    assert report.passes(strict=True), report
    return time.process_time() - started


def main():
    seconds(len(EQUATIONS))  # the imports and the parser's tables
    small, large = map(seconds, SIZES)
    print(f"{SIZES[0]} equations: {small:.1f} s; {SIZES[1]}: {large:.1f} s; ratio {large / small:.1f}")


if __name__ == "__main__":
    main()
