"""A claim that is below the usual formula, but true, is no slip."""

import pytest

import symaoi


@pytest.mark.parametrize(
    ("model", "claim", "verdict"),
    [
        ("age(Periodic(1, 10), TDMA(1, 1, 10))", "20", "proved"),
        ("age(Periodic(1, 10), TDMA(1, 1, 10))", "19", "refuted"),
        ("age(Periodic(l, w), Rate(c))", "w", "refuted"),
        ("delay(TokenBucket(10, 0.1), FIFO(Rate(1), TokenBucket(1, 0.8)))", "11", "numeric"),
        ("delay(TokenBucket(10, 0.1), FIFO(Rate(1), TokenBucket(1, 0.8)), method=best)", "11", "proved"),
    ],
)
def test_a_claim_is_held_against_the_sharpest_bound(model, claim, verdict):
    (step,) = symaoi.check(f"% symaoi: bound x = {model}\n\\[ x \\le {claim} \\]")
    assert step.verdict == verdict


@pytest.mark.slow
def test_an_export_under_best_reads_back():
    service = "Tandem(FIFO(Rate(1), TokenBucket(1, 4/5)), FIFO(Rate(2), TokenBucket(1, 1/10)), repeat=2)"
    report = symaoi.check(
        symaoi.delay("TokenBucket(10, 1/10)", service, method="best").latex(standalone=True)
    )
    assert (report.counts["refuted"], next(iter(report)).verdict) == (0, "proved")
