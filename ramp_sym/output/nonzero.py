"""What a document's formulas take not to be 0, beyond what the model itself divides by."""

from collections.abc import Iterable, Iterator, Mapping

from sympy import Expr, Integral, S, Sum, Symbol, exp, factor_terms

from ramp_sym.model.model import Model
from ramp_sym.output.displays import divisors
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import Cases, has_switch
from ramp_sym.proof.functions import calls_in, symbol
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation


def _is_plain(expr: Expr) -> bool:
    return not (has_switch(expr) or expr.has(Integral, Sum) or calls_in(expr))


def _factors(expr: Expr, bodies: Mapping[Symbol, Expr]) -> Iterator[Expr]:
    """One of these is 0 wherever the expression is."""
    expr = factor_terms(expr)
    if expr.is_Mul:
        yield from (g for factor in expr.args for g in _factors(factor, bodies))
    elif expr.is_Pow:
        yield from () if expr.exp.is_negative else _factors(expr.base, bodies)
    elif expr in bodies and not bodies[expr].is_Add:
        yield from _factors(bodies[expr], bodies)
    elif power := next((g for g in (1 + expr, 1 - expr) if isinstance(g, exp)), None):
        yield from _factors(power.exp, bodies)
    elif expr.free_symbols and not isinstance(expr, exp):
        yield expr


def _stated(model: Model) -> list[Expr]:
    """The formulas that must have a value everywhere."""
    formulas = [model.objective, *(d.body for d in model.definitions)]
    formulas += [g for level in model.levels for stage in level.stages for g in stage]
    formulas += [end for v in (*model.decisions, *model.unknowns) for end in (v.low, v.high)]
    return [g.xreplace({cases: symbol("#case") for cases in g.atoms(Cases)}) for g in formulas]


def _known(model: Model, bodies: Mapping[Symbol, Expr]) -> Facts:
    """The signs of the parameters, the ranges, the constraints and the definitions."""
    relations = [Relation(p, "<", S.Zero) for p in model.parameters if p in model.negative]
    for x, low, high, _ in (*model.decisions, *model.unknowns):
        relations += [Relation(low, "<=", x), Relation(x, "<=", high)]
    relations += [condition.relation for condition in model.where]
    relations += [Relation(body, "=", name) for name, body in bodies.items()]
    return Facts((), frozenset(model.parameters) - model.negative).assuming(relations)


def _is_positive(expr: Expr, facts: Facts) -> bool:
    if expr.is_positive or facts.shows_positive(expr):
        return True
    if expr.is_Pow:
        return _is_positive(expr.base, facts)
    if expr.is_Mul:
        return all(_is_positive(factor, facts) for factor in expr.args)
    terms = expr.args if expr.is_Add else ()
    return any(facts.shows_nonnegative(expr - g) and _is_positive(g, facts) for g in terms)


def _with_nonzero(facts: Facts, expr: Expr) -> Facts:
    sign = facts.compare(expr, S.Zero)
    return facts.assuming([Relation(S.Zero, "<", sign * expr)]) if sign else facts


def assumed_nonzero(model: Model, forms: Iterable[Expr]) -> list[Expr]:
    """The factors of the forms' divisors, simplest first, less those that cannot be 0.

    A factor that moves with the decisions counts only if it is a polynomial, as a rate is.
    The others come from derivatives, and are 0 only where the objective has none.
    """
    numbers = [d for d in model.every_definition if not d.variables and _is_plain(d.body)]
    bodies = {symbol(d.name): d.body for d in numbers if d in model.definitions}
    moving = {v.symbol for v in (*model.decisions, *model.unknowns)}
    names = {*model.parameters, *moving, *(symbol(d.name) for d in numbers)}

    def factors(formulas: Iterable[Expr]) -> list[Expr]:
        found = (g for base in divisors(formulas, names) for g in _factors(base, bodies))
        return divisors((1 / g for g in found), names)

    facts, own, listed = _known(model, bodies), factors(_stated(model)), []
    for factor in own:
        facts = _with_nonzero(facts, factor)
    for factor in factors(forms):
        is_rate = moving.isdisjoint(free_symbols(factor)) or factor.is_polynomial()
        if is_rate and not any(g in own or _is_positive(g, facts) for g in (factor, -factor)):
            listed.append(factor)
            facts = _with_nonzero(facts, factor)
    return listed
