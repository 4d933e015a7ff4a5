"""A rule of your own: trade an exact bound with steps in it for one that can be differentiated."""

import sympy as sp
from gallery import Section

from symaoi import delay
from symaoi.extend import Rewrite, Rule


class DropCeiling(Rule):
    name = "drop-ceiling"
    reason = "rounding up adds less than one"

    def rewrite(self, term, known):
        # A ceiling with a time in it is a staircase of the model, and is left alone.
        if isinstance(term, sp.ceiling) and not {"t", "tau"} & {symbol.name for symbol in term.free_symbols}:
            return Rewrite(term.args[0] + 1, "<=")
        return None


section = Section(__file__, "A rule of your own")
section.text(
    r"One burst $b$ waits for its slots. The rule $\lceil x \rceil \le x + 1$ makes its delay smooth."
)
model = "Envelopes(b, 0)", "TDMA(c, s, P)"

section.theorem("Without the rule", delay(*model))
smooth = delay(*model, rules=[DropCeiling()])
section.theorem("With it", smooth)

section.text("The engine takes a rule's word, so each step is then checked by another route:")
section.listing(str(smooth.steps.verify()))
