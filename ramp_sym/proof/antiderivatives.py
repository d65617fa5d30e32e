"""Formulas with integrals that have no limits are equal if their derivatives are."""

from collections.abc import Sequence

from sympy import Abs, Dummy, Expr, Integral, Mul, S, Symbol, Tuple, log, ordered, tan

from ramp_sym.proof.algebra import Algebra, variable
from ramp_sym.proof.calculus import differentiate, free_symbols
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.expressions import to_expr
from ramp_sym.proof.integration import Integrator
from ramp_sym.proof.polynomial import Poly, Unsupported
from ramp_sym.proof.resolution import Unresolved
from ramp_sym.proof.singular import critical, delicate_parts
from ramp_sym.proof.unevaluated import Antiderivative, Provided, is_unevaluated


def variable_of_integration(formulas: Sequence[Expr]) -> Symbol | None:
    """That of their antiderivatives, if they hold any. Raises `Unresolved`."""
    found = (
        g for formula in formulas if is_unevaluated(formula) for g in formula.atoms(Antiderivative)
    )
    if not (variables := {antiderivative.args[1] for antiderivative in found}):
        return None
    if len(variables) > 1:
        raise Unresolved("the integrals without limits are over different variables")
    if not (x := variables.pop()).is_Symbol or x.is_Dummy:
        raise Unresolved("an integral without limits has no one value")
    return x


def slope(formula: Expr, x: Symbol) -> Expr:
    """Its derivative, where the formula itself has a value. Raises `Unresolved`."""
    slots = {g: Dummy(real=True) for g in formula.atoms(Antiderivative)}
    rest, integrands = formula.xreplace(slots), []
    if rest.has(Cases):
        raise Unresolved("an antiderivative by cases may jump where they meet")
    for antiderivative, slot in slots.items():
        weight = differentiate(rest, slot)
        if not free_symbols(weight).isdisjoint((x, *slots.values())):
            raise Unresolved(f"the constant of integration is multiplied by a function of {x}")
        integrands.append(weight * antiderivative.args[0])
    # ln|u| has the derivative u'/u, whatever the sign of u.
    plain = rest.replace(log, lambda argument: log(_without_bars(argument), evaluate=False))
    return Provided(sum(integrands, differentiate(plain, x)), *_domain(rest))


def guessed_antiderivative(integrand: Poly, x: Symbol) -> Expr:
    """One to propose in a correction. Raises `Unsupported`."""
    found = to_expr(Integrator(Algebra(), variable(x)).antiderivative(integrand))
    if found.has(Integral, S.ImaginaryUnit):
        raise Unsupported("no plain antiderivative was found")
    return found


def _domain(formula: Expr) -> tuple[Tuple, Tuple]:
    """What must be positive, and what not 0. The derivative of ln(x)/a may show neither."""
    positive, nonzero = [], []
    for part in ordered(delicate_parts(formula)):
        if free_symbols(part) <= free_symbols(formula):
            argument, is_quotient = critical(part), part.is_Pow and part.exp.is_integer
            if is_quotient or isinstance(part, tan) or argument.has(Abs):
                nonzero.append(_without_bars(argument))
            else:
                positive.append(argument)
    return Tuple(*positive), Tuple(*nonzero)


def _without_bars(product: Expr) -> Expr:
    if isinstance(product, Abs):
        return _without_bars(product.args[0])
    if product.is_Pow and product.exp.is_Integer:
        return _without_bars(product.base) ** product.exp
    return Mul(*map(_without_bars, product.args)) if product.is_Mul else product
