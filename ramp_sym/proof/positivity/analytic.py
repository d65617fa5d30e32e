"""Certificates that follow a formula along one symbol, or split its cell into cases."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import sympy
from sympy import Abs, Expr, Integral, Max, Min, S, Symbol, exp, log

from ramp_sym.proof.calculus import differentiate, free_symbols, outermost, substitute
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.positivity.cells import Chart, charts
from ramp_sym.proof.positivity.known import ANY, Hypothesis, Known
from ramp_sym.proof.positivity.search import NO_VALUE, Factor, Search

_SMOOTH = (
    *(sympy.Add, sympy.Mul, Arbitrary, exp, sympy.sin, sympy.cos, sympy.atan),
    *(sympy.sinh, sympy.cosh, sympy.tanh, sympy.erf, sympy.erfc, sympy.erfi),
)
_MOST_TO_ORDER = 3  # symbols of a polynomial


def _is_entire(formula: Expr, names: frozenset[Symbol]) -> bool:
    """Whether it is smooth for all real values of these symbols."""
    if formula.is_Symbol or names.isdisjoint(free_symbols(formula)):
        return not formula.is_infinite
    if isinstance(formula, Integral):
        body, x, *ends = outermost(formula)
        return all(_is_entire(part, names | {x}) for part in (body, *ends))
    is_power = formula.is_Pow and formula.exp.is_Integer and formula.exp > 0
    is_smooth = is_power or isinstance(formula, _SMOOTH)
    return is_smooth and all(_is_entire(part, names) for part in formula.args)


def _is_regular(search: Search, formula: Expr, x: Symbol) -> bool:
    """Whether it is continuous for x >= 0 and smooth for x > 0, as the mean value theorem asks."""
    if _is_entire(formula, frozenset([x])):
        return True
    if not (formula.is_Pow or isinstance(formula, (log, *_SMOOTH))):
        return False
    if not all(_is_regular(search, part, x) for part in formula.args):
        return False
    if isinstance(formula, _SMOOTH):
        return True
    base, power = formula.args if formula.is_Pow else (formula.args[0], S.Zero)
    if power.is_Integer and power > 0:
        return True
    inside, at_end = (search.plain(search.cell, g) for g in (base, substitute(base, {x: S.Zero})))
    if power.is_Integer and power < 0:
        return bool(inside.strict and at_end.strict)
    may_vanish = power.is_Rational and power > 0
    return inside.strict == 1 and bool(at_end.is_nonnegative if may_vanish else at_end.strict == 1)


def _is_transcendental(generator: Expr) -> bool:
    is_root = generator.is_Pow and generator.exp.is_Rational
    return bool(free_symbols(generator)) and not (generator.is_Symbol or is_root)


def _courses(search: Search, factor: Factor, x: Symbol) -> Iterator[tuple[Expr, Known]]:
    """Quotients of the factor, with the divisor's sign. A lone logarithm is gone after one step."""
    for place, g in factor.generators.items():
        if isinstance(g, log | sympy.atan | Integral) and x in free_symbols(g):
            parts = factor.by_powers(place)
            if parts.keys() == {0, 1} and (known := search.plain(search.cell, parts[1])).strict:
                yield g + parts[0] / parts[1], known
                break
    yield factor.expr, Known.of(1)


def by_derivative(search: Search, factor: Factor) -> Iterator[Known]:
    """The value where a positive symbol is 0, and the sign of the derivative from there on."""
    atoms = [g for g in factor.generators.values() if _is_transcendental(g)]
    inner = search.cell.positive & frozenset().union(*map(free_symbols, atoms))
    if not search.derivatives:
        return
    for x in sorted(inner, key=lambda x: (-sum(x in free_symbols(g) for g in atoms), x.name)):
        along = replace(search, cell=search.cell.along(x), derivatives=search.derivatives - 1)
        is_followed = False
        for course, divisor in _courses(search, factor, x):
            if _is_regular(along, course, x):
                is_followed = True
                known = along.of_sum([substitute(course, {x: S.Zero}), differentiate(course, x)])
                yield (known * divisor).through("a value at an end and the sign of a derivative")
        if not is_followed or any(_divides_by(g, x) for g in atoms):  # then from the other end
            yield along.sign(substitute(factor.expr, {x: 1 / x}))


def _divides_by(formula: Expr, x: Symbol) -> bool:
    return any(g.exp.is_negative and x in free_symbols(g) for g in formula.atoms(sympy.Pow))


def _borders(search: Search, factor: Factor) -> Iterator[Expr]:
    """Formulas at whose zeros the factor may change its course."""
    generators = factor.generators.values()
    for g in generators:
        if isinstance(g, Max | Min):
            yield g.args[0] - g.args[1]
        elif isinstance(g, Integral):
            yield g.limits[-1][-1] - g.limits[-1][1]
        elif isinstance(g, log) or (g.is_Pow and not g.exp.is_Rational):
            yield g.args[0] - 1
        elif isinstance(g, Abs | exp | sympy.atan | sympy.sin | sympy.cos):
            yield g.args[0]
    names = sorted(free_symbols(factor.expr), key=lambda x: x.name)
    if len(names) <= _MOST_TO_ORDER:
        yield from (x for x in names if x not in search.cell.positive)
        yield from (x - y for x, y in combinations(names, 2))
        yield from (x - 1 for x in names)


def _chosen(formula: Expr, search: Search) -> Expr:
    """Without the arguments of max and min that another is known to beat."""
    for switch in formula.atoms(Max, Min):
        a, b, *others = switch.args
        if free_symbols(switch) <= free_symbols(formula) and not formula.has(Integral, sympy.Sum):
            known = search.plain(search.cell, a - b)
            if known.is_one_sided:
                kept = a if known.is_nonnegative == isinstance(switch, Max) else b
                formula = formula.xreplace({switch: switch.func(kept, *others)})
    return formula


def by_cases(search: Search, factor: Factor) -> Iterator[Known]:
    """The same sign below a border, on it and above it."""
    if (simpler := _chosen(factor.expr, search)) != factor.expr:
        yield search.sign(simpler)
    for border in dict.fromkeys(_borders(search, factor)) if search.splits else ():
        if search.plain(search.cell, border).strict:
            continue
        known = Known.of()
        cases = ([Hypothesis(border, frozenset([sign]))] for sign in (1, -1, 0))
        for chart in (c for case in cases for c in charts(Chart(search.cell), case, search.plain)):
            value, within = (
                chart(factor.expr),
                replace(search, cell=chart.cell, splits=search.splits - 1),
            )
            is_useful = chart.values or factor.expr.has(Abs, Max, Min)
            known |= within.sign(value) if is_useful and not value.has(*NO_VALUE) else ANY
            if not known.is_one_sided:
                break
        if known.signs:
            yield known.through("a split into cases")
