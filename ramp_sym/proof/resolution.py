"""Cases, min and max on one order of the points. Integrals are split where they switch."""

from dataclasses import dataclass, replace

from sympy import Abs, Add, Dummy, Expr, Integral, Max, Min, Mul, S, Sum, Symbol, Tuple, ordered

from ramp_sym.proof.calculus import (
    differentiate,
    free_symbols,
    outermost,
    substitute,
    unused_variable,
)
from ramp_sym.proof.cases import Cases, has_switch, two_sides
from ramp_sym.proof.integrals import peel
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Order, Relation
from ramp_sym.proof.unevaluated import INFINITY, Limit


class Unresolved(Exception):
    """The order of the points does not pick a case."""


class NoRow(Unresolved):
    """No case holds, so the formula has no value here."""


class Open(Exception):
    """The result depends on whether a <= b, and both are possible."""

    def __init__(self, a: Expr, b: Expr) -> None:
        self.a, self.b = a, b


def _sign(a: Expr, b: Expr, order: Order) -> int | None:
    if a == b:
        return 0
    for end, other, side in ((a, b, 1), (b, a, -1)):
        if end in (INFINITY, -INFINITY) and (other == -end or not other.has(INFINITY)):
            return side if end == INFINITY else -side
    if a.is_Rational and b.is_Rational:
        return 1 if a > b else -1
    if (sign := order.compare(a, b)) is not None:
        return sign
    weight, rest = (a - b).as_coeff_Mul()
    if (sign := order.compare(*two_sides(a - b))) is None and rest.is_Symbol and abs(weight) != 1:
        return order.compare(*two_sides(rest if weight > 0 else -rest))
    return sign


@dataclass(frozen=True)
class Insisting:
    """An order that raises `Open` for what it does not know, so that a caller can try both."""

    order: Order

    def compare(self, a: Expr, b: Expr) -> int:
        if (sign := self.order.compare(a, b)) is None:
            raise Open(a, b)
        return sign


class _Cut(Exception):
    """The integrand changes its formula at `point`, inside the range of `variable`."""

    def __init__(self, variable: Symbol, point: Expr) -> None:
        self.variable, self.point = variable, point


@dataclass(frozen=True)
class _Within:
    """The order as seen from under an integral, with low < x < high."""

    outside: Order
    x: Symbol
    ends: tuple[Expr, Expr] | None  # None if it is not known which is the lower

    def compare(self, a: Expr, b: Expr) -> int | None:
        if self.x not in free_symbols(a) | free_symbols(b):
            return self.outside.compare(a, b)
        slope = differentiate(a - b, self.x)
        if self.x in free_symbols(slope) or has_switch(a - b):
            return None
        offset = substitute(a - b, {self.x: S.Zero})
        if slope == 0:
            return _sign(offset, S.Zero, self.outside)
        if self.ends is None:
            return None
        # So that a - b and b - a give the point in one form.
        point = offset / -slope if slope.could_extract_minus_sign() else -offset / slope
        if slope.has(Add):  # it may pass through 0, where the point leaps to the other side
            gaps = (S.Zero if end == point else offset + slope * end for end in self.ends)
            signs = {_sign(gap, S.Zero, self.outside) for gap in gaps} - {0}
            if signs == {-1, 1}:
                raise _Cut(self.x, point)
            return None if None in signs else next(iter(signs), 0)
        rising = _sign(slope, S.Zero, self.outside)
        if not rising:
            return None
        if (from_low := _sign(point, self.ends[0], self.outside)) in (-1, 0):
            return rising
        if (from_high := _sign(point, self.ends[1], self.outside)) in (0, 1):
            return -rising
        if None in (from_low, from_high):
            return None
        raise _Cut(self.x, point)


class _Row(Exception):
    """The relation of a case may hold in some terms of the sum over `index`, and not in others."""

    def __init__(self, index: Symbol, relation: Relation) -> None:
        self.index, self.relation = index, relation


@dataclass(frozen=True)
class _InTerm:
    """The order as seen from one term of a sum, where `facts` tell of the index."""

    outside: Order
    index: Symbol
    facts: Facts
    answers: tuple[tuple[Relation, bool], ...] = ()

    def holds(self, relation: Relation) -> bool:
        """A tie counts here: it is a whole term of the sum, not a point of an integral."""
        if (answer := dict(self.answers).get(relation)) is not None:
            return answer
        if (sign := self.facts.compare(relation.low, relation.high)) is not None:
            answer, tie = relation.holds_with(sign), relation._replace(operator="=")
            if answer == relation.holds_with(0) or self.facts.excludes(tie):
                return answer
        raise _Row(self.index, relation)

    def given(self, relation: Relation, answer: bool) -> "_InTerm":
        low, operator, high = relation
        opposite = [] if operator == "=" else [Relation(high, "<=", low)]
        facts = self.facts.assuming([relation] if answer else opposite)
        return replace(self, facts=facts, answers=(*self.answers, (relation, answer)))

    def compare(self, a: Expr, b: Expr) -> int | None:
        gap = a - b
        if self.index in free_symbols(gap):
            return Insisting(self.facts).compare(a, b)
        return self.outside.compare(*two_sides(gap))


def resolve(expr: Expr, order: Order) -> Expr:
    """The expression on this order of the points, with no cases left.

    Only a sum keeps cases, where they differ from term to term, and so does a limit.
    """
    if not has_switch(expr) or isinstance(expr, Limit):
        return expr
    if isinstance(expr, Integral):
        return _integral(expr, order)
    if isinstance(expr, Sum):
        *inner, (index, low, high) = expr.limits
        low, high = resolve(low, order), resolve(high, order)
        term = Sum(expr.function, *inner) if inner else expr.function
        span = Facts().assuming([Relation(low, "<=", index), Relation(index, "<=", high)])
        return Sum(_term(term, _InTerm(order, index, span)), (index, low, high))
    if isinstance(expr, Cases):
        for value, relations in expr.rows:
            if all(_holds(relation, order) for relation in relations):
                return resolve(value, order)
        raise NoRow(f"no row covers {order}")
    args = [resolve(argument, order) for argument in expr.args]
    if isinstance(expr, Abs):
        signs = ((_sign(factor, S.Zero, order), factor) for factor in Mul.make_args(args[0]))
        return Mul(*(Abs(factor) if sign is None else sign * factor for sign, factor in signs))
    if isinstance(expr, Max | Min):
        allowed = (0, 1) if isinstance(expr, Max) else (0, -1)
        for candidate in args:
            if all(_sign(candidate, other, order) in allowed for other in args):
                return candidate
    return expr.func(*args)


def _holds(relation: Relation, order: Order) -> bool:
    low, high, view = resolve(relation.low, order), resolve(relation.high, order), order
    while isinstance(view, _Within | _InTerm):
        if isinstance(view, _InTerm) and view.index in free_symbols(low - high):
            return view.holds(Relation(low, relation.operator, high))
        if isinstance(view, _Within) and view.x in free_symbols(low - high):
            break
        view = view.outside
    sign = _sign(low, high, order)
    if sign is None:
        raise Unresolved(f"cannot tell whether {relation}")
    return relation.holds_with(sign)


def _term(term: Expr, order: _InTerm) -> Expr:
    try:
        return resolve(term, order)
    except Open as question:
        if order.index not in free_symbols(question.a - question.b):
            raise
        relation = Relation(question.a, "<=", question.b)
    except _Row as row:
        if row.index != order.index:
            raise
        relation = row.relation
    yes, no = (_term(term, order.given(relation, answer)) for answer in (True, False))
    return yes if yes == no else Cases.of([(yes, (relation,)), (no, ())])


def _integral(integral: Integral, order: Order) -> Expr:
    integrand, x, low, high = peel(integral)
    low, high = resolve(low, order), resolve(high, order)
    if low == high:
        return S.Zero
    if not has_switch(integrand):
        return Integral(integrand, (x, low, high))
    if x in free_symbols(low) | free_symbols(high):
        renamed = unused_variable(integral.atoms(Symbol))
        integrand, x = integrand.xreplace({x: renamed}), renamed
    if (swapped := _sums_first(integrand, x, low, high)) is not None:
        return resolve(swapped, order)
    direction = _sign(high, low, order)
    if direction is None:
        return Integral(resolve(integrand, _Within(order, x, None)), (x, low, high))
    if direction == 0:
        return S.Zero
    merged: list[tuple[Expr, Expr, Expr]] = []
    low, high = (low, high)[::direction]
    for piece, start, end in pieces(integrand, x, low, high, order):
        if merged and merged[-1][0] == piece:
            start = merged.pop()[1]
        merged.append((piece, start, end))
    return direction * Add(*(Integral(g, (x, start, end)) for g, start, end in merged if g != 0))


def _sums_first(integrand: Expr, x: Symbol, low: Expr, high: Expr) -> Expr | None:
    """The integral, taken into a sum whose terms each switch at a point of their own."""
    sums = (g for g in ordered(integrand.atoms(Sum)) if has_switch(g) and x in free_symbols(g))
    for series in sums:
        slot = Dummy(real=True)
        marked = integrand.xreplace({series: slot})
        weight = differentiate(marked, slot)
        term, index, *ends = outermost(series)
        is_free = free_symbols(series) <= free_symbols(integrand)
        if not is_free or slot in free_symbols(weight) or any(end.has(x) for end in ends):
            continue
        j = unused_variable(Tuple(integrand, x, low, high).atoms(Symbol))
        j = j if Tuple(weight, low, high).has(index) else index
        inside = Integral(weight * substitute(term, {index: j}), (x, low, high))
        others = substitute(marked, {slot: S.Zero})
        return Sum(inside, (j, *ends)) + (Integral(others, (x, low, high)) if others != 0 else 0)
    return None


def pieces(
    integrand: Expr, x: Symbol, low: Expr, high: Expr, order: Order
) -> list[tuple[Expr, Expr, Expr]]:
    """(formula, start, end) from low to high."""
    try:
        return [(resolve(integrand, _Within(order, x, (low, high))), low, high)]
    except _Cut as cut:
        if cut.variable != x:
            raise
        point = cut.point
    return pieces(integrand, x, low, point, order) + pieces(integrand, x, point, high, order)
