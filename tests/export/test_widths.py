"""The width model and the line breaker against the real pdflatex."""

import random
import re

import pytest

from symaoi import to_latex
from symaoi.export import measure
from tests.export.formulas import formula
from tests.export.tex import compile_log, document, needs_pdflatex, overfull

pytestmark = needs_pdflatex


@pytest.fixture(scope="module")
def formulas():
    return [formula(random.Random(seed), 5, binders=seed % 2) for seed in range(50)]


def test_the_model_is_close_to_the_width_that_tex_sets(formulas, tmp_path):
    texts = [tex for tex in map(to_latex, formulas) if r"\left" not in tex]
    boxes = [rf"\setbox0\hbox{{$\displaystyle {tex}$}}\typeout{{WIDTH \the\wd0}}" for tex in texts]
    widths = re.findall(r"WIDTH ([\d.]+)", compile_log(document("\n".join(boxes)), tmp_path))
    assert len(widths) > 30
    for tex, width in zip(texts, widths, strict=True):
        assert 0.985 < measure.width(tex) / float(width) < 1.07, tex


@pytest.mark.parametrize("width", [200, 252])
def test_broken_formulas_fit_and_unbroken_ones_do_not(formulas, width, tmp_path):
    opening = rf"\documentclass{{article}}\setlength{{\textwidth}}{{{width}pt}}"
    fitted = "\n\n".join(to_latex(term, width=width) for term in formulas)
    assert overfull(compile_log(document(fitted, opening), tmp_path)) == []
    whole = "\n\n".join(rf"\[{to_latex(term)}\]" for term in formulas)
    assert len(overfull(compile_log(document(whole, opening), tmp_path))) > 3
