"""A left side that is a name, with its derivatives and the point at which it is taken."""

from dataclasses import dataclass, replace

from ramp_sym.audit.shapes import factors_of
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.word import Word


@dataclass(frozen=True)
class LeftSide:
    letters: tuple[Word, ...]  # several, for a name such as TC that nothing defines
    arguments: tuple[Node, ...] = ()
    variables: tuple[Word, ...] = ()  # below the bar of a derivative, one for each order
    settings: tuple[tuple[Word, Node], ...] = ()  # the T and the M of |_{T = M}

    @property
    def name(self) -> str:
        return "".join(word.name for word in self.letters)

    @property
    def order(self) -> int:
        return len(self.variables) + sum(word.primes for word in self.letters)


def lone_name(side: Node) -> Word | None:
    factor = side.lone_factor
    return factor.words[0] if factor and factor.kind == "name" else None


def left_side(side: Node) -> LeftSide | None:
    """None if the side is more than a name."""
    return _of_factors(factors_of(side))


def _of_factors(factors: tuple[Node, ...]) -> LeftSide | None:
    if not factors:
        return None
    first, last = factors[0], factors[-1]
    if last.kind == "at" and len(last.children) == 2:
        inner, setting = _of_factors((*factors[:-1], last.children[0])), last.children[1]
        return inner and replace(inner, settings=(*inner.settings, (last.words[0], setting)))
    if first.kind == "bracket" and len(factors) == len(first.children) == 1:
        return None if first.words[0].tex == "|" else left_side(first.children[0])
    if first.kind == "derivative":
        operand = factors_of(first.children[0]) if first.children else ()
        inner = _of_factors((*operand, *factors[1:])) if operand or not first.children else None
        return inner and replace(inner, variables=(*inner.variables, *first.words))
    letters, arguments = (factors[:-1], last.children) if last.kind == "bracket" else (factors, ())
    if not letters or any(node.kind != "name" for node in letters):
        return None
    return LeftSide(tuple(node.words[0] for node in letters), arguments)
