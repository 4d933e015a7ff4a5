"""Two derivations by hand, one right and one with a slip, and what `check` says of them."""

from gallery import HERE, Section

from symaoi import check

section = Section(__file__, "Proof-reading")

for title, name in [("A derivation by hand", "by_hand.tex"), ("One with a slip", "slip.tex")]:
    section.text(f"\\subsection{{{title}}}\n{(HERE / name).read_text(encoding='utf-8')}")
    section.listing(str(check(HERE / name)).replace(str(HERE / name), name))
