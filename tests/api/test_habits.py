"""What Python, sympy, pandas and Jupyter users try first."""

import math
import sys
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy as sp

from symaoi import InputError, Periodic, Rate, age, backlog, load, simulate, sweep

pytestmark = pytest.mark.filterwarnings("error")
VALUES = {"l": "1 kb", "w": "2 ms", "c": "3 Mb/s"}


@pytest.fixture(scope="module")
def bound():
    return age("Periodic(l, w)", "Rate(c)")


@pytest.fixture(scope="module")
def channel():
    return age("Periodic(1, w)", "OnOff(2, lambda, 1)")


def test_values_as_keywords(bound):
    assert bound.evaluate(l=1, w=2, c=4).value == bound.evaluate({"l": 1}, w=2, c="2*k", k=2).value == "2.25"
    assert bound.least("c", 3, l=1, w=2).value == "1"
    assert sweep(bound, "w=2,3", l=1, c=1).series[0].bounds.tolist() == [3, 4]
    assert simulate("Periodic(1, w)", "Rate(1)", w=2, samples=1000).bound == 3
    assert age("Periodic(ℓ, 2)", "Rate(λ)").evaluate(ℓ=1, lambda_=1) == 3


def test_a_keyword_that_names_nothing_or_repeats_is_refused(bound):
    with pytest.raises(InputError, match="digit is neither an argument nor a symbol"):
        bound.evaluate(VALUES, digit=3)
    with pytest.raises(InputError, match="w is given twice"):
        bound.evaluate(VALUES, w="3 ms")


def test_subs_gives_a_bound(bound):
    l, w, c = (bound.symbols[name] for name in "lwc")
    assert bound.subs(c=1).expr == bound.subs({c: 1}).expr == bound.subs(c, 1).expr == w + l
    assert bound.subs(c=1).subs([(l, 2)]).evaluate(w=3) == 5
    x = sp.Symbol("x")
    assert bound.subs(l=2 * x).expr == w + 2 * x / c
    assert bound.expr == w + l / c


def test_subs_keeps_a_files_defaults_and_what_was_optimized(tmp_path, channel):
    (file := tmp_path / "m.toml").write_text('source="Periodic(1, w)"\nservice="Rate(c)"\n[values]\nw=2\nc=1')
    faster = load(file).subs(c=2)
    assert (list(faster.symbols), faster.evaluate()) == (["w"], 2.5)
    assert channel.optimize().subs(w=4).free == [channel.symbols["theta"]]


def test_the_symbols_are_those_of_the_formula(bound, channel):
    assert sp.diff(bound.expr, bound.symbols["w"]) == 1
    assert channel.symbols["λ"].name == "lambda"
    assert channel.expanded.free_symbols | channel.expr.free_symbols <= {*channel.symbols.values()}
    own = sp.Symbol("w")
    assert age(Periodic(1, own), Rate(1)).symbols == {"w": own}
    with pytest.raises(KeyError, match="did you mean w"):
        bound.symbols["W"]


def test_results_compare(bound):
    fast, slow = bound.evaluate(VALUES | {"c": "2 Mb/s"}), bound.evaluate(VALUES | {"w": "1 s"})
    assert fast == 2.5 == Fraction(5, 2) and fast == Decimal("2.50") and fast == "2500 us" and fast != 2
    assert 2 < fast <= sp.Rational(5, 2) and fast < math.inf and not fast < math.nan
    assert fast < slow < "1.1 s" and max(fast, slow) is slow
    assert bound.best("w", l=1, c=2) == 0.5
    data = backlog("Periodic(2.5 kb, 2 s)", "Rate(1 Mb/s)").evaluate()
    assert fast != data and fast != "no number" and fast != [2.5]
    with pytest.raises(InputError, match=r"cannot compare 2\.5 ms with 2\.5 kb"):
        min(data, fast)


def test_another_unit_is_rounded_up(bound):
    found = bound.evaluate(VALUES, digits=4)
    assert [str(found.to(unit)) for unit in ("s", "µs", "minutes")] == [
        "0.002334 s",
        "2334 us",
        "0.00003889 min",
    ]
    assert (found.to("s").exact, found.to("s").regimes["idle"]) == (Fraction(7, 3000), "0.002334")
    for unit, words in (("kb", "is a time"), ("parsec", "unknown unit"), (None, "unknown unit")):
        with pytest.raises(InputError, match=words):
            found.to(unit)
    with pytest.raises(InputError, match="has no unit"):
        bound.evaluate(l=1, w=2, c=3).to("s")


def test_sympy_latex(bound):
    assert sp.latex(bound) == r"\text{age} \le w + \frac{l}{c}"
    assert sp.latex(bound.evaluate(VALUES, digits=2)) == r"2.4\,\mathrm{ms}"
    assert sp.latex(bound.steps[-1]).endswith(r"w + \frac{l}{c}")


def test_each_step_is_typeset_with_its_reason(bound, channel):
    for step in (*bound.steps, *channel.steps):
        shown = step._repr_markdown_()
        assert (
            "$$" in shown and "Lemma" not in shown and step.reason in repr(step) and "Span(" not in repr(step)
        )
    assert "Definition" in bound.steps[0]._repr_markdown_()


def test_a_sweep_as_a_data_frame(bound, monkeypatch):
    pytest.importorskip("pandas")
    swept = sweep(bound, "w=0.25 ms,1 ms,2 ms", VALUES)
    frame = swept.to_pandas()
    assert list(frame.columns) == ["w_ms", "age_ms"] and math.isnan(frame.age_ms[0])
    assert frame.age_ms[1:].tolist() == swept.series[0].bounds[1:].tolist()
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="needs pandas"):
        swept.to_pandas()


def test_a_sweep_as_a_table_in_which_names_stay_text():
    name = sp.Symbol("<b>")
    page = sweep(age(Periodic(1, name), Rate(1)), {name: [k / 2 for k in range(1, 101)]})._repr_html_()
    assert "<th>&lt;b&gt;</th>" in page and "<b>" not in page and "20 of 100 points" in page
    assert "<td>0.5</td><td>unstable</td>" in page and "<td>50</td><td>51</td>" in page
