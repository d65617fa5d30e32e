"""The paper's six orderings of M1, M2, μ and T, and the branches of each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from itertools import pairwise
from operator import and_
from typing import Any

from sympy import Expr, S

from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.symbols import M1, M2, M, T, mu, t1
from ramp_sym.proof.order import Chain, Relation, chains


def _ordering(*steps: Expr | str) -> tuple[Relation, ...]:
    return tuple(Relation(*steps[i : i + 3]) for i in range(0, len(steps) - 1, 2))


ORDERINGS = {
    "i": _ordering(M1, "<=", mu, "<", M2, "<", T),
    "ii": _ordering(M1, "<", M2, "<=", mu, "<", T),
    "iii": _ordering(mu, "<=", M1, "<", M2, "<", T),
    "iv": _ordering(mu, "<=", M1, "<", T, "<", M2),
    "v": _ordering(mu, "<", T, "<=", M1, "<", M2),
    "vi": _ordering(M1, "<=", mu, "<", T, "<=", M2),
}


def ordering_tests(values: Mapping[Expr, Any]) -> Iterator[tuple[str, Any]]:
    """(ordering, whether the values meet it), for numbers or arrays. The first that is met counts.

    The paper's list leaves out some ties, such as M1 = M2. Those get the first ordering whose
    boundary they lie on, where its formulas still hold.
    """
    for strictly in (True, False):
        for name, relations in ORDERINGS.items():
            tests = (
                values[low] < values[high]
                if strictly and sign == "<"
                else values[low] <= values[high]
                for low, sign, high in relations
            )
            yield name, reduce(and_, tests)


def ordering_chain(model: Rates, ordering: str) -> Chain:
    """The times of a model with ramp-type demand, in one of the six orderings."""
    (chain,) = chains([p for p in model.times if p != t1], ORDERINGS[ordering], model.frame)
    return chain


@dataclass(frozen=True)
class Branch:
    """A range of t1 on which the total cost has one formula."""

    pay: str
    number: int  # from 1, as in TC_{1,2}
    low: Expr
    high: Expr
    chain: Chain

    @property
    def relations(self) -> tuple[Relation, ...]:
        lower = (Relation(self.low, "<", t1),) if self.low != 0 else ()
        return lower + ((Relation(t1, "<=", self.high),) if self.high != T else ())


def branches(model: Rates, times: Chain, pay: str, cut_at_date: bool = True) -> tuple[Branch, ...]:
    """The branches from t1 = 0 to t1 = T, for one way to pay."""
    cuts = times.only([*model.edges, *[PAYMENTS[pay][M]] * cut_at_date]).points
    cuts = cuts[cuts.index(S.Zero) : cuts.index(T) + 1]
    return tuple(
        Branch(pay, number, low, high, times.before(high, t1))
        for number, (low, high) in enumerate(pairwise(cuts), start=1)
    )


@cache
def paper_branch(pay: str, number: int) -> Branch:
    """A branch of ordering (i), numbered as in the paper's TC_{1,2}."""
    return branches(Rates(), ordering_chain(Rates(), "i"), pay)[number - 1]
