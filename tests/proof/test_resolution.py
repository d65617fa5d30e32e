"""Cases under a sum keep their value in every term, those at a tie included."""

import pytest
from sympy import Integer, Max, Sum

from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import resolve

j = symbol("j")


def at(expr, index):
    def first_row(cases):
        for value, relations in cases.rows:
            if all(r.holds_with((r.low - r.high).subs(j, index)) for r in relations):
                return value
        raise AssertionError("no row")

    return expr.replace(lambda part: isinstance(part, Cases), first_row).subs(j, index)


@pytest.mark.parametrize("operator", ["<", "<=", "="])
@pytest.mark.parametrize("edge", range(6))
@pytest.mark.parametrize("step", [1, -1])
def test_a_tie_in_a_sum(operator, edge, step):
    relation = Relation(*(j, operator, Integer(edge))[::step])
    term = Cases.of([(10 * j, (relation,)), (Integer(1), ())]) + Max(j, edge)
    resolved = resolve(Sum(term, (j, 1, 4)), Facts()).function
    assert [at(resolved, k) for k in range(1, 5)] == [at(term, k) for k in range(1, 5)]
