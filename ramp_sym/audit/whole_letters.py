"""Letters that a reader takes for whole numbers, as the n of sin(nπ) and of (-1)^n."""

from sympy import Symbol

from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.usage import base_of, factors_in
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.functions import symbol

_COUNTERS = frozenset("ijkmnN")


def _names(node: Node) -> set[str]:
    return {inner.words[0].name for inner in node.walk() if inner.kind == "name"}


def whole_letters(statement: Statement) -> frozenset[Symbol]:
    """None, unless the statement is read in that way."""
    suspects: set[str] = set()
    for term in (node for node in statement.tree.walk() if node.kind == "term"):
        heads = [base_of(factor) for factor in term.children]
        is_wave = any(
            h.kind == "function" and h.words[0].name in ("sin", "cos", "tan") for h in heads
        )
        suspects |= _names(term) if is_wave and "pi" in _names(term) else set()
    for factor, _ in factors_in(statement.tree):
        base = base_of(factor)
        if base is not factor and base.kind == "bracket" and base.children[0].children[0].negative:
            suspects |= _names(factor.children[1])
    letters = sorted((suspects & _COUNTERS) - statement.equation.context.symbols)
    if not letters:
        return frozenset()
    remedy = f"if not, add `symbols {', '.join(letters)}`"
    doubt = Doubt(f"{' and '.join(letters)} as whole", remedy, Standing.FIRST)
    return frozenset(map(symbol, letters) if statement.doubts(doubt) else ())
