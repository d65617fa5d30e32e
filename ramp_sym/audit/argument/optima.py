"""What a name such as Q^* may be: a root of earlier conditions, or a quantity at such a root."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sympy import Dummy, Expr, Integral, Sum, Symbol, nan, zoo

from ramp_sym.audit.argument.ledger import Condition, Ledger, View
from ramp_sym.audit.argument.settings import Setting, conditions_in
from ramp_sym.model.closed_form import closed_form
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.elimination import Solution, roots, solutions, vanishes
from ramp_sym.proof.functions import symbol

_DEFINITIONS, _OBJECTIVES, _CONDITIONS = 12, 2, 3  # how far back each is looked for


def plain(name: str) -> Symbol:
    return symbol(name.rstrip("*"))


def unknown_behind(ledger: Ledger, name: str) -> Symbol:
    """T for T^*; and for T_1^* or T_b, if a derivative was taken in T and none in that name."""
    own, stem = plain(name), symbol(re.sub(r"(bar|hat|tilde)?([_\d*].*)?$", "", name) or name)
    recent = (*ledger.conditions[-4:], *ledger.slopes[-4:])
    variables = {x for condition in recent for x in condition.unknowns}
    for equation in ledger.latest(View.EXACT, 3):
        variables |= {*map(symbol, (equation.heading and equation.heading.formals) or ())}
    is_a_letter = any(own in free_symbols(condition.residual) for condition in recent)
    return stem if stem in variables and own not in variables and not is_a_letter else own


def _closed(expr: Expr) -> Expr:
    return closed_form(expr, free_symbols(expr)) if expr.has(Integral, Sum) else expr


def stationary(ledger: Ledger, view: View, x: Symbol) -> Iterator[list[Condition]]:
    """For each recent formula in x: that its slope vanishes in x, and in its other arguments."""
    found = []
    for equation in ledger.latest(view, _DEFINITIONS):
        with suppress(Unreadable):
            meaning, heading = ledger.meaning(equation, view), equation.heading
            is_an_optimum = heading is not None and heading.name.endswith("*")
            if x in free_symbols(meaning.body) and not (is_an_optimum or has_switch(meaning.body)):
                found.append((x not in meaning.formals, equation.tag, meaning))
    for _, tag, meaning in sorted(found, key=lambda entry: entry[0])[:_OBJECTIVES]:
        others = [y for y in meaning.formals if y != x] if x in meaning.formals else []
        slopes = ((y, differentiate(meaning.body, y)) for y in (x, *others))
        yield [Condition(slope, tag, frozenset([y]), view) for y, slope in slopes]


def systems(
    ledger: Ledger, view: View, x: Symbol, cited: frozenset[str], is_optimum: bool
) -> Iterator[list[Condition]]:
    """Conditions that may fix x. The first of each list holds it."""
    recent = conditions_in(ledger, view, cited, is_optimum)
    star = symbol(f"{x.name}*")
    recent = [c._replace(residual=substitute(c.residual, {star: x})) for c in recent[:12]]
    own = [c for c in recent if x in free_symbols(c.residual)]
    own.sort(key=lambda c: (c.tag not in cited, bool(c.unknowns) and x not in c.unknowns))
    for condition in own[:_CONDITIONS]:
        letters = free_symbols(condition.residual)
        others = (c for c in recent if c is not condition and free_symbols(c.residual) & letters)
        yield [condition, *islice(others, 2)]
    if is_optimum:
        yield from stationary(ledger, view, x)


def _at_stars(ledger: Ledger, view: View, expr: Expr, written: frozenset[str]) -> Solution:
    """For each letter whose star is written: that star, or its formula."""
    found: Solution = {}
    for y in free_symbols(expr):
        if (star := f"{y.name}*") in written:
            found[y] = symbol(star)
            with suppress(Unreadable):
                if ledger.defines(star):
                    found[y] = ledger.meaning(ledger.definitions(star, view)[-1], view).body
    return found


def _roots_of(
    ledger: Ledger, view: View, x: Symbol, system: list[Condition], written: frozenset[str]
) -> Iterator[tuple[Expr, list[Condition]]]:
    """Of the first condition alone, and of the whole for the letters that the claim leaves out."""
    residuals = [_closed(condition.residual) for condition in system]
    stars = _at_stars(ledger, view, residuals[0], written - {f"{x.name}*"})
    unknowns = frozenset().union(*(c.unknowns for c in system))
    letters = frozenset().union(*map(free_symbols, residuals))
    absent = {y for y in letters if not {y.name, f"{y.name}*"} & written}
    others = sorted((absent & unknowns or absent) - {x}, key=str)
    if others and 0 < len(others) < len(system):
        for found in islice(solutions([substitute(g, stars) for g in residuals], [x, *others]), 2):
            yield found[x], system
    yield from ((root, system[:1]) for root in roots(substitute(residuals[0], stars), x))


def as_a_root(
    ledger: Ledger, name: str, written: frozenset[str], cited: frozenset[str], is_optimum: bool
) -> Iterator[Setting]:
    """`written` are the names in the claim."""
    x, seen = unknown_behind(ledger, name), set()
    for view in ledger.views:
        for system in systems(ledger, view, x, cited, is_optimum):
            for root, used in _roots_of(ledger, view, x, system, written):
                if root not in seen and root != 0 and root.is_real is not False:
                    seen.add(root)
                    signed = frozenset([name] if root.could_extract_minus_sign() else [])
                    setting = Setting(view=view).with_values(
                        {symbol(name): root}, (c.tag for c in used)
                    )
                    yield setting.with_signed(signed)


def is_negative(formula: Expr) -> bool:
    """If its letters are positive."""
    return bool(
        formula.xreplace({x: Dummy(positive=True) for x in free_symbols(formula)}).is_negative
    )


def bends_against(ledger: Ledger, name: str, formula: Expr, bend: int) -> bool:
    """Whether each formula that is stationary there curves the other way."""
    x = unknown_behind(ledger, name)
    slopes = (own.residual for own, *_ in stationary(ledger, View.EXACT, x))
    flat = [slope for slope in slopes if vanishes(substitute(slope, {x: formula}))]
    curvatures = (substitute(differentiate(slope, x), {x: formula}) for slope in flat)
    return bool(flat) and all(is_negative(bend * curvature) for curvature in curvatures)


def put_in(
    ledger: Ledger, name: str, formula: Expr, cited: frozenset[str], is_optimum: bool
) -> Iterator[Setting]:
    """The formula itself, where it meets a condition: there may be roots that were not derived."""
    x = unknown_behind(ledger, name)
    for condition, *_ in systems(ledger, View.EXACT, x, cited, is_optimum):
        residual = substitute(condition.residual, {x: formula})
        if not residual.has(nan, zoo) and vanishes(residual):
            yield Setting().with_values({symbol(name): formula}, [condition.tag])
            return


def at_the_optimum(ledger: Ledger, name: str) -> Iterator[Setting]:
    """TC^* is TC with a star on each letter that has one."""
    base = name.rstrip("*")
    for view in ledger.views if base != name and ledger.defines(base) else ():
        with suppress(Unreadable):
            equation = ledger.definitions(base, view)[-1]
            body = ledger.meaning(equation, view).body
            defined = frozenset(n for y in free_symbols(body) if ledger.defines(n := f"{y.name}*"))
            if stars := _at_stars(ledger, view, body, defined):
                tags = (ledger.definitions(star, view)[-1].tag for star in sorted(defined))
                value = {symbol(name): substitute(body, stars)}
                yield Setting(view=view).with_values(value, (equation.tag, *tags))
