"""How the paper sets its formulas."""

from ramp_sym.notation.term_order import Style
from ramp_sym.notation.typeset import Typesetter

_ROOTS = tuple(f"t_1,{branch}" for branch in range(1, 10))

STYLE = Style(
    costs=("c1", "c2", "c3", "c4", "Cp", "price", "p"),
    rates=("r", "Ie", "Ic"),
    times=("mu", "M1", "M2", "T", "t1", *_ROOTS, "t", "x"),
    variables=frozenset({"t1", *_ROOTS, "t", "x"}),
)
# The paper has functions of these names, so a parameter needs a spelling of its own.
SPELLINGS = {name: rf"\mathit{{{name}}}" for name in ("D", "I", "S")}

typeset = Typesetter(SPELLINGS, STYLE)
