"""Parts of a formula as functions of the bound variables. What rests on none is computed once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from operator import add
from typing import NamedTuple, TypeAlias

from flint import acb, ctx, fmpq
from sympy import Expr

from ramp_sym.audit.opinion import extrapolation
from ramp_sym.proof.balls import arithmetic
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.evaluate import NotEvaluable, Undefined

# Fractions stay exact for as long as they can: no ball shows that a - b is 0, or that n is whole.
Number: TypeAlias = fmpq | acb
Variables = Mapping[str, Number]
Run = Callable[[Variables, bool], Number]  # the flag is `analytic`, as in `arithmetic`

_MOST_TERMS = 10_000
_MOST_EXACT_BITS = 20_000


class Term(NamedTuple):
    run: Run
    variables: frozenset[str] = frozenset()  # the bound ones that it rests on
    plain: Expr | None = None  # for a literal or a name, the same in the point's symbols


def ball(number: Number) -> acb:
    return number if isinstance(number, acb) else acb(number)


def constant(number: Number) -> Term:
    return Term(lambda *_: number)


@cache
def variable(name: str) -> Term:
    return Term(lambda given, _: given[name], frozenset([name]))


def variables_of(parts: Iterable[Term]) -> frozenset[str]:
    return frozenset().union(*(part.variables for part in parts))


def term(run: Run, variables: frozenset[str] = frozenset()) -> Term:
    if variables:
        return Term(run, variables)
    known: dict[int, Number] = {}  # by precision, which a derivative raises

    def once(*_: object) -> Number:
        if (found := known.get(ctx.prec)) is None:
            found = known[ctx.prec] = run({}, False)
        return found

    return Term(once)


def unary(operation: Callable[[Number, bool], Number], operand: Term) -> Term:
    inner = operand.run
    return term(lambda given, flag: operation(inner(given, flag), flag), operand.variables)


def binary(operation: Callable[[Number, Number, bool], Number], left: Term, right: Term) -> Term:
    a, b = left.run, right.run
    return term(
        lambda given, flag: operation(a(given, flag), b(given, flag), flag),
        left.variables | right.variables,
    )


def folded(operation: Callable[[Number, Number], Number], parts: Sequence[Term]) -> Term:
    """A sum or a product."""
    fixed = [part for part in parts if not part.variables]
    if 1 < len(fixed) < len(parts):
        parts = [folded(operation, fixed), *(part for part in parts if part.variables)]
    first, *others = (part.run for part in parts)

    def run(given: Variables, analytic: bool) -> Number:
        value = first(given, analytic)
        for other in others:
            value = operation(value, other(given, analytic))
        return value

    return term(run, variables_of(parts)) if others else parts[0]


def negative(operand: Term) -> Term:
    return unary(lambda x, _: -x, operand)


def divide(above: Number, below: Number, _: bool = False) -> Number:
    if isinstance(above, fmpq) and isinstance(below, fmpq):
        if below == 0:
            raise Undefined("a division by zero")
        return above / below
    return arithmetic.divide(ball(above), ball(below))


def whole(number: Number) -> int | None:
    if isinstance(number, fmpq):
        return int(number.p) if number.q == 1 else None
    found = number.unique_fmpz() if number.is_exact() else None
    return None if found is None else int(found)


def power(base: Number, exponent: Number, analytic: bool) -> Number:
    n = whole(exponent) if isinstance(base, fmpq) else None
    if n is not None and abs(n) * base.height_bits() < _MOST_EXACT_BITS:
        return base**n if n >= 0 else divide(fmpq(1), base**-n)
    return arithmetic.power(ball(base), ball(exponent), analytic)


def root(degree: Number, radicand: Number, analytic: bool) -> Number:
    if (n := whole(degree)) is None:
        return power(radicand, divide(fmpq(1), degree), analytic)
    return arithmetic.root(ball(radicand), n, analytic)


def absolute(x: Number, analytic: bool) -> Number:
    return abs(x) if isinstance(x, fmpq) else arithmetic.absolute(x, analytic)


def larger(a: Number, b: Number, analytic: bool) -> Number:
    if isinstance(a, fmpq) and isinstance(b, fmpq):
        return max(a, b)
    return arithmetic.maximum([ball(a), ball(b)], analytic)


def smaller(a: Number, b: Number, analytic: bool) -> Number:
    return -larger(-a, -b, analytic)


def elementary(name: str, argument: Term) -> Term:
    return unary(lambda x, flag: arithmetic.elementary(name, ball(x), flag), argument)


def bound(body: Term, values: Mapping[str, Term]) -> Term:
    """The body with these values for its variables. Each must exist, even if it is not used."""
    inner, runs = body.run, [(name, value.run) for name, value in values.items()]

    def run(given: Variables, analytic: bool) -> Number:
        there = {name: get(given, analytic) for name, get in runs}
        for name, value in there.items():
            if side := extrapolation.direction(value):
                f = _function(body, name, {**given, **there})
                return extrapolation.at_infinity(f, side, analytic)
        return inner({**given, **there}, analytic)

    return term(run, (body.variables - values.keys()) | variables_of(values.values()))


def _function(body: Term, name: str, given: Variables) -> arithmetic.Function:
    inner = body.run
    return lambda x, analytic: ball(inner({**given, name: x}, analytic))


def integral(body: Term, name: str, low: Term, high: Term) -> Term:
    def run(given: Variables, analytic: bool) -> Number:
        a, b = low.run(given, analytic), high.run(given, analytic)
        if isinstance(a, fmpq) and isinstance(b, fmpq) and a == b:
            return fmpq(0)
        is_endless = extrapolation.direction(a) or extrapolation.direction(b)
        integrate = extrapolation.improper if is_endless else arithmetic.integrate
        return integrate(_function(body, name, given), ball(a), ball(b), analytic)

    return term(run, (body.variables - {name}) | low.variables | high.variables)


def derivative(body: Term, name: str, order: int, place: Term) -> Term:
    def run(given: Variables, analytic: bool) -> Number:
        x = ball(place.run(given, analytic))
        return arithmetic.derivative(_function(body, name, given), x, order, analytic)

    return term(run, (body.variables - {name}) | place.variables)


def summation(body: Term, name: str, low: Term, high: Term) -> Term:
    def run(given: Variables, analytic: bool) -> Number:
        first, last = (whole(end.run(given, analytic)) for end in (low, high))
        if first is not None and extrapolation.direction(high.run(given, analytic)) == 1:
            return extrapolation.endless(
                lambda index: ball(body.run({**given, name: index}, analytic)), first, add
            )
        if first is None or last is None:
            raise NotEvaluable("the limits of a sum are not whole")
        if not 0 <= last - first + 1 <= _MOST_TERMS:
            raise NotEvaluable("a sum runs backwards, or has too many terms")
        total: Number = fmpq(0)
        for index in range(first, last + 1):
            check_time()
            total = total + body.run({**given, name: fmpq(index)}, analytic)
        return total

    return term(run, (body.variables - {name}) | low.variables | high.variables)


class Condition(NamedTuple):
    """`gap` stands in this relation to 0."""

    gap: Term
    relation: str


def cases(rows: Sequence[tuple[Sequence[Condition], Term]]) -> Term:
    def run(given: Variables, analytic: bool) -> Number:
        chosen: list[Number] = []

        def row(conditions: Sequence[Condition], value: Term) -> arithmetic.Row:
            def compute() -> acb:
                chosen.append(value.run(given, analytic))
                return ball(chosen[-1])

            return ((ball(gap.run(given, analytic)), sign) for gap, sign in conditions), compute

        found = arithmetic.choose((row(*parts) for parts in rows), analytic)
        stays_exact = len(chosen) == 1 and isinstance(chosen[0], fmpq)
        return chosen[0] if stays_exact and found.rad() <= ball(chosen[0]).rad() else found

    gaps = (condition.gap for conditions, _ in rows for condition in conditions)
    return term(run, variables_of([*gaps, *(value for _, value in rows)]))
