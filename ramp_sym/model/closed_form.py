"""Closed forms of integrals and finite sums. Each is proved equal to what it replaces."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import permutations

import sympy
from sympy import Expr, Integral, Mul, Sum, Symbol, log

from ramp_sym.model.logarithms import real_logarithms
from ramp_sym.model.real_form import RealForm
from ramp_sym.model.shortest import length
from ramp_sym.proof.algebra import variable
from ramp_sym.proof.atoms import evaluated, has_atoms
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.expressions import to_expr
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Kind, Poly, Unsupported, cancelled
from ramp_sym.proof.roots import Root

_SPECIAL = (sympy.erf, sympy.erfi, sympy.atan)
_MOST_TERMS_TO_JOIN = 60  # past this, the terms of a sum are closed one by one and left apart
_MOST_TERMS_OF_A_SERIES = 24
_GAIN_FROM_JOINING = 0.9  # they stay apart, as the model has them, unless this much is saved


@lru_cache(maxsize=16384)
def _is_open(expr: Expr) -> bool:
    if isinstance(expr, Root):
        return False
    return isinstance(expr, Integral | Sum) or any(map(_is_open, expr.args))


@lru_cache(maxsize=4096)
def closed_form(
    expr: Expr, positive: frozenset[Symbol] = frozenset(), special: bool = True
) -> Expr:
    """The expression with every integral and sum done that can be, and the results collected.

    `positive` holds the symbols that are known to be positive: a Gaussian needs the sign of its
    rate. Without `special`, an integral stays where its value would need erf, erfi or arctan.

    The result may divide by rates. It takes each integrand to be defined on its whole range, and
    each sum to have whole limits and not to run backwards.
    """
    if not _is_open(expr):
        return expr
    if isinstance(expr, Integral | Sum | sympy.exp):
        whole = _collected(expr, positive, special)
        return _closed_inside(expr, positive, special) if whole is None else whole
    apart = expr.func(*(closed_form(part, positive, special) for part in expr.args))
    if _is_open(apart) or not _may_combine(expr):
        return apart
    whole = _collected(expr, positive, special, joining=True)
    is_shorter = whole is not None and length(whole) < _GAIN_FROM_JOINING * length(apart)
    return whole if is_shorter else _joined(apart)


@lru_cache(maxsize=4096)
def collected(expr: Expr, positive: frozenset[Symbol] = frozenset()) -> Expr:
    """A formula with no integral, such as a derivative, in a shorter form if one is found."""
    whole = None if _is_open(expr) else _collected(expr, positive, True, joining=True)
    return min(_joined(expr), expr if whole is None else whole, key=length)


def _joined(expr: Expr) -> Expr:
    """With one exponential to a product, and ln a - ln b as ln(a/b)."""
    if not (expr.is_Add or expr.is_Mul):
        return expr
    parts = [_joined(part) for part in expr.args]
    exponentials = [g for g in parts if isinstance(g, sympy.exp)]
    if expr.is_Mul and len(exponentials) > 1:
        exponent = sympy.factor_terms(sympy.Add(*(g.exp for g in exponentials)))
        parts = [*(g for g in parts if g not in exponentials), sympy.exp(exponent)]
    return expr.func(*(_with_ratios(parts) if expr.is_Add else parts))


def _with_ratios(terms: list[Expr]) -> list[Expr]:
    logarithms = [(term, g) for term in terms for g in Mul.make_args(term) if isinstance(g, log)]
    for (added, above), (taken, below) in permutations(logarithms, 2):
        if added / above == -taken / below and not added.could_extract_minus_sign():
            others = [term for term in terms if term not in (added, taken)]
            return _with_ratios([*others, added / above * log(above.args[0] / below.args[0])])
    return terms


def _may_combine(expr: Expr) -> bool:
    """Not terms that each have a price of their own: a reader wants to see those apart."""
    if expr.is_Mul:
        return sum(_is_open(g) or not g.is_rational_function() for g in expr.args) > 1
    owners = Counter(s for term in expr.args for s in free_symbols(term))
    priced = (any(owners[g] == 1 for g in Mul.make_args(term)) for term in expr.args)
    return bool(expr.is_Add) and sum(priced) < 2


def _closed_inside(expr: Expr, positive: frozenset[Symbol], special: bool) -> Expr:
    """What has no closed form may hold parts that do."""
    if isinstance(expr, sympy.exp):
        result = sympy.exp(closed_form(expr.exp, positive, special))
    else:
        *inner, (x, *ends) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        ends = [closed_form(end, positive, special) for end in ends]
        result = expr.func(closed_form(body, positive, special), (x, *ends))
    with suppress(Unsupported, RecursionError):
        # This is exact, but of no use in a document if it cannot be proved when it is read back.
        form = NormalForm(positive)
        if result != expr and not form.is_zero(form(expr) - form(result)):
            return expr
    return result


def _collected(
    expr: Expr, positive: frozenset[Symbol], special: bool, joining: bool = False
) -> Expr | None:
    """The shortest form of the whole expression that holds no integral or sum and is proved.

    With `joining`, its parts have forms already, so it is left where that would take long.
    """
    form = NormalForm(positive)
    with suppress(Unsupported, RecursionError):
        value = form(expr)
        if joining and len(value) > _MOST_TERMS_TO_JOIN:
            return None
        if has_atoms(closed := evaluated(form.algebra, value)):
            return None
        closed = cancelled(closed)
        unwanted = [f for f in (sympy.Abs, *(() if special else _SPECIAL)) if not expr.has(f)]
        for result in sorted(map(_joined, _arrangements(expr, closed, form)), key=length):
            if not result.has(*unwanted) and form.is_zero(form(result) - value):
                return result
    return None


def _arrangements(expr: Expr, closed: Poly, form: NormalForm) -> Iterator[Expr]:
    logarithms = real_logarithms(expr, form)
    wholes = [*_ranges(expr, form), *(p for found in logarithms.values() for p in found[:2])]
    write = RealForm(form.algebra, logarithms, wholes)
    if isinstance(expr, Sum) and len(closed) > _MOST_TERMS_OF_A_SERIES:
        with suppress(Unsupported):
            yield _by_standard_series(expr, write, form)
            return
    yield write(closed)
    if expr.has(Sum) and _divides_by_exponentials(closed):
        for direction in (-1, 1):
            with suppress(Unsupported):
                writer = RealForm(form.algebra, logarithms, wholes, direction)
                yield writer(closed)


def _divides_by_exponentials(poly: Poly) -> bool:
    powers = (power for monomial in poly.terms for power in monomial)
    bases = {g.parts[0] for g, e in powers if g.kind is Kind.BASE and e < 0}
    return any(g.kind is Kind.EXP for base in bases for g in base.generators)


def _by_standard_series(total: Sum, write: RealForm, form: NormalForm) -> Expr:
    """Σ (a + b·j)·ρ^j as a·Σ ρ^j + b·Σ j·ρ^j, for a and b that are too long to be mixed."""
    index, terms = variable(total.limits[0][0]), []
    summand = evaluated(form.algebra, form(total.function))
    for monomial, c in summand.collect(lambda g: index in g.free).items():
        series = Sum(to_expr(Poly({monomial: 1})), *total.limits)
        is_plainer = len(total.limits) == 1 and len(summand) > 1
        if not is_plainer or _is_open(closed := closed_form(series, form.positive)):
            raise Unsupported("a sum that is a standard series already, or none")
        terms.append(write(c) * closed)
    return sympy.Add(*terms)


def _ranges(expr: Expr, form: NormalForm) -> list[Poly]:
    """The length of each range of integration, and the sums that the author put in brackets."""
    limits = (limit for binder in expr.atoms(Integral) for limit in binder.limits)
    sums = {limit[2] - limit[1] for limit in limits} | expr.atoms(sympy.Add)
    plain = (s for s in sums if s.is_Add and not _is_open(s) and s.is_polynomial())
    return list(dict.fromkeys(map(form, sorted(plain, key=sympy.default_sort_key))))
