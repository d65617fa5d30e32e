"""What shows only once the functions, the alternatives and the values are put into a model."""

from collections.abc import Iterator, Mapping
from itertools import product

from sympy import Expr, Sum

from ramp_sym.errors import InputError, located
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.derivation import Derivation, Variant
from ramp_sym.model.limits import MOST_TERMS, at_most
from ramp_sym.model.requirements import value_of
from ramp_sym.proof.calculus import outermost
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import symbol

Point = Mapping[Expr, Expr]


def _number(variant: Variant, formula: Expr, point: Point) -> Expr | None:
    plain = variant.unfolding.plain(formula)
    return None if plain is None else value_of(plain.xreplace(variant.terms), point)


def _check_ranges(variant: Variant, point: Point) -> None:
    """With an option in its ends, a range may be empty for one alternative."""
    for table, variables in (("decide", variant.model.decisions), ("find", variant.model.unknowns)):
        for x, *ends, whole in variables:
            with located(place=f"[{table}] {x}"):
                low, high = (_number(variant, end, point) for end in ends)
                if low is None or high is None:
                    continue
                if low > high or (whole and low.ceiling() > high):
                    kind = "holds no whole number" if low <= high else "is empty"
                    raise InputError(f"the range from {float(low):g} to {float(high):g} {kind}")


def _formulas(variant: Variant) -> Iterator[tuple[Expr, str]]:
    model = variant.model
    yield from ((d.body, d.place) for d in variant.unfolding.numbers.values())
    yield model.objective, "[model]"
    chosen = (
        c for _, alternative in model.alternatives(variant.choices) for c in alternative.where
    )
    for condition in (*model.where, *chosen, *(c for level in model.levels for c in level.given)):
        yield from ((side, condition.place) for side in condition.relation[::2])
    for level in model.levels:
        for number, stage in enumerate(level.stages, start=1):
            yield from ((part, f"[levels.{level.name}] stage {number}") for part in stage)


def _corners(variant: Variant, point: Point) -> list[Point]:
    """The point with each whole decision at either end of its range."""
    points = [point]
    for x, low, high, _ in (d for d in variant.model.decisions if d.whole):
        points = [
            {**p, x: value.ceiling() if end is low else value.floor()}
            for p, end in product(points, (low, high))
            if (value := _number(variant, end, p)) is not None
        ]
    return points or [point]


def _terms(variant: Variant, expr: Expr, point: Point, indices: frozenset[str]) -> int:
    """How many terms the longest sum has, with those inside it. Its limits must be whole."""
    if not expr.has(Sum):
        return 1
    if not isinstance(expr, Sum):
        return max(_terms(variant, part, point, indices) for part in expr.args)
    model, (term, index, *ends) = variant.model, outermost(expr)
    fixed = {g.name for g in model.parameters} | {d.symbol.name for d in model.decisions if d.whole}
    direct = {s.name for end in ends for s in end.free_symbols}
    moving = (rests_on(model, ends) & model.names | direct) - fixed - indices
    if late := sorted(moving - {d.name for d in model.every_definition}):
        hint = (
            "; list a whole decision in `integers`" if symbol(late[0]) in model.continuous else ""
        )
        raise InputError(f"the limits of a sum must be whole, but they rest on {late[0]}{hint}")
    low, high = (_number(variant, end, point) for end in ends)
    if low is None or high is None:
        return _terms(variant, term, point, indices | {index.name})
    found = f"{float(low):g} to {float(high):g}"
    if any(abs(end - round(end)) > 1e-9 for end in (low, high)):
        raise InputError(f"the limits of a sum must be whole, not {found}")
    if high < low - 1 and not model.where:  # a constraint may rule this point out
        raise InputError(f"a sum runs backwards, from {found}")
    inner = (
        _terms(variant, term, {**point, index: j}, indices | {index.name}) for j in (low, high)
    )
    return max(int(high - low) + 1, 1) * max(inner)


def _check_formulas(variant: Variant, point: Point) -> None:
    unfolding = variant.unfolding
    chosen = ", ".join(f"{option} = {alternative}" for option, alternative in variant.choices)
    for formula, place in _formulas(variant):
        if formula.has(Cases) and not formula.has(Sum):  # a row that is not taken needs no value
            continue
        with located(place=place):
            whole = unfolding.written_out(formula)
            for corner in _corners(variant, point) if whole.has(Sum) else ():
                at_most(_terms(variant, whole, corner, frozenset()), MOST_TERMS, "terms in a sum")
        if not whole.has(Cases):
            with located(place=f"{place}, with {chosen}"):
                unfolding.put(whole, variant.terms)


def _check_powers(variant: Variant, point: Point) -> None:
    for level in variant.model.levels:
        for number, power in enumerate(variant.unfolding.level(level.name).powers, start=1):
            with located(place=f"[levels.{level.name}] stage {number}"):
                if _number(variant, power, point) == 0:
                    raise InputError(f"the exponent of {level.name} is 1 here, so leave it out")


def check_values(derivation: Derivation, point: Point) -> None:
    """Refuse an empty range, a sum that is too long, and a formula that has no value."""
    _check_ranges(derivation.under(), point)
    for choices in derivation.model.every_choice():
        variant = derivation.under(choices)
        variant.unfolding.solve_levels()
        _check_powers(variant, point)
        _check_formulas(variant, point)
