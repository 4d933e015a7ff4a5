"""Each row of docs/reference/closed-forms.md is derived, and compared with the page at random points."""

import random
import re
from pathlib import Path

import pytest
import sympy as sp

import symaoi

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "closed-forms.md"
FUNCTIONS = {name: getattr(sp, name) for name in ("Max", "Piecewise", "ceiling", "exp", "log", "sqrt")}
FUNCTIONS |= {"W": lambda x: sp.LambertW(x, -1), "True": True}
RANGES = {"epsilon": (1e-4, 1e-2), "epsilon_u": (1e-5, 1e-3), "p": (0.1, 1.1), "w": (0.5, 8), "r": (0.1, 1)}
COUNTS = {"m", "eta", "H"}


def rows():
    for table in re.findall(r"(?:^\|.*\n)+", PAGE.read_text(encoding="utf-8"), re.MULTILINE):
        header, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        yield from (dict(zip(header, cells, strict=True)) for cells in body)


def code(cell):
    return re.findall("`(.*?)`", cell)


def formula(text, meanings):
    text = text.replace("lambda", "lambda_")
    names = {name: sp.Symbol(name.removesuffix("_")) for name in re.findall(r"[A-Za-z]\w*", text)}
    return written_out(sp.parse_expr(text, names | FUNCTIONS), meanings, formula)


def written_out(term, meanings, read):
    return term.xreplace(
        {s: read(meanings[s.name], meanings) for s in term.free_symbols if s.name in meanings}
    )


def derived(term, meanings):
    return written_out(term, meanings, derived)


def at(term, point):
    return term.xreplace({symbol: point[symbol.name] for symbol in term.free_symbols})


def holds(conditions, point):
    """No random point lies on a border, so strictness is compared apart."""
    return all(at(claim.gts - claim.lts, point).is_positive for claim in conditions)


def points(names):
    draw = random.Random(1)
    for _ in range(600):
        yield {
            name: sp.Integer(draw.randint(1, 3))
            if name in COUNTS
            else sp.Float(draw.uniform(*RANGES.get(name, (0.3, 3))), 30)
            for name in sorted(names)
        }


SHARED = {code(row["abbreviation"])[0]: code(row["stands for"])[0] for row in rows() if "abbreviation" in row}
RESULTS = [row for row in rows() if "metric" in row]


def bound_of(row):
    model, assume = (*code(row["source"]), *code(row["service"])), code(row.get("assume", ""))
    bound = getattr(symaoi, row["metric"])(*model, assume=assume, method=row.get("method", "union"))
    return bound.optimize() if "optimised bound" in row else bound


def named(row):
    return " ".join(list(row.values())[:4])


@pytest.mark.slow
@pytest.mark.parametrize("row", RESULTS, ids=named)
def test_the_row_verifies_but_for_what_it_takes_on_trust(row):
    report = bound_of(row).steps.verify()
    assert not report.failed, report
    assert [finding.rule for finding in report.unchecked] == ["sampling"] * (row.get("method") == "published")


def test_the_page_is_read():
    assert len(RESULTS) > 20 and len(SHARED) == 4


@pytest.mark.parametrize("row", RESULTS, ids=named)
def test_the_row_is_what_the_engine_derives(row):
    bound = bound_of(row)
    assert bound.exact == ("method" not in row)

    meanings = {} if bound.exact else SHARED | dict(text.split(" = ") for text in code(row["where"]))
    stated = formula(*code(row.get("bound") or row["optimised bound"]), meanings)
    stated_conditions = [formula(text, meanings) for text in code(row["conditions"])]
    definitions = {symbol.name: meaning for symbol, meaning in bound.definitions.items()}
    conditions = [derived(condition, definitions) for condition in bound.conditions]
    strictness = [sorted(c.rel_op in "<>" for c in claims) for claims in (conditions, stated_conditions)]
    assert strictness[0] == strictness[1]

    expanded, compared = bound.expanded, 0
    terms = sp.Tuple(stated, expanded, *stated_conditions, *conditions, *bound.assumptions)
    for point in points({symbol.name for symbol in terms.free_symbols}):
        if not holds(bound.assumptions, point):
            continue
        feasible = holds(conditions, point)
        assert holds(stated_conditions, point) == feasible, point
        if feasible:
            assert complex(at(expanded, point)) == pytest.approx(complex(at(stated, point)), rel=1e-12), point
            if (compared := compared + 1) == 10:
                break
    assert compared == 10
