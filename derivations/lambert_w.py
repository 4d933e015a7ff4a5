"""The paper searches for three parameters numerically. Two of them have an optimum in closed form."""

from gallery import CHANNEL, Section

from symaoi import age

section = Section(__file__, "The optimum in closed form")

section.theorem("Lambert's function", age("Periodic(l, w)", CHANNEL).optimize())
section.theorem("Poisson updates", age("Poisson(l, w)", "Rate(c)").optimize())
