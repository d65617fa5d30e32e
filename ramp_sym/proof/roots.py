"""The solution of an equation in one unknown: in closed form where it is unique, else by name."""

from typing import Any

import sympy
from sympy import Add, Dummy, Expr, Mul, S, Symbol

from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.integrals import split_constant
from ramp_sym.proof.summation import whole_symbols


class Root(Expr):
    """Root(equation, x, low, high) is the x between low and high at which `equation` is 0."""

    is_commutative = True
    is_real = True
    is_number = False

    @classmethod
    def of(cls, equation: Expr, unknown: Symbol, low: Expr, high: Expr) -> Expr:
        """With a variable of its own, so that no substitution can reach it."""
        x = Dummy(unknown.name, real=True)
        return cls(substitute(equation, {unknown: x}), x, low, high)

    @property
    def bound_symbols(self) -> list[Symbol]:
        return [self.args[1]]

    @property
    def free_symbols(self) -> set[Symbol]:
        equation, x, low, high = self.args
        return {*(free_symbols(equation) - {x}), *free_symbols(low), *free_symbols(high)}

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        equation, x = self.args[:2]
        speed = -differentiate(equation, symbol) / differentiate(equation, x)
        return substitute(speed, {x: self})

    def _latex(self, printer: Any) -> str:
        return str(printer.doprint(Symbol(self.args[1].name)))


def linear_solution(equation: Expr, x: Symbol) -> Expr | None:
    """The x at which the equation is 0, if it is linear in x."""
    if x in whole_symbols(equation):
        return None
    slope = differentiate(equation, x)
    if slope == 0 or x in free_symbols(slope):
        return None
    offset = substitute(equation, {x: S.Zero})
    return None if offset.has(S.NaN, S.ComplexInfinity) else -offset / slope


def explicit_solution(equation: Expr, x: Symbol) -> Expr | None:
    """The only real x at which the equation is 0, if undoing one step after another finds it."""
    if (solution := linear_solution(equation, x)) is not None:
        return solution
    groups: dict[Expr, Expr] = {}
    for term in Add.make_args(_multiplied_out(equation, x)):
        constant, shape = _split_exponentials(term, x)
        groups[shape] = groups.get(shape, S.Zero) + constant
    if len(groups) != 2:
        return None
    (shape, a), (other, b) = sorted(groups.items(), key=lambda pair: (pair[0] == 1, str(pair[0])))
    inner, value = sympy.powsimp(shape / other), sympy.factor(-b / a, deep=False)
    if other != 1 and not isinstance(other, sympy.exp):  # the two may vanish together
        return None
    if isinstance(inner, sympy.exp):
        if inner.exp.could_extract_minus_sign():
            inner, value = 1 / inner, 1 / value
        return explicit_solution(inner.exp - sympy.log(value), x)
    if other != 1:
        return None
    if isinstance(inner, sympy.log):
        return explicit_solution(inner.args[0] - sympy.exp(value), x)
    # A whole power may have a negative base as well.
    if inner.is_Pow and x not in free_symbols(inner.exp) and not inner.exp.is_Integer:
        return explicit_solution(inner.base - value ** (1 / inner.exp), x)
    return linear_solution(1 / inner - 1 / value, x)


def _multiplied_out(expr: Expr, x: Symbol) -> Expr:
    """Only the sums that hold x are multiplied out."""
    if x not in free_symbols(expr) or not (expr.is_Add or expr.is_Mul):
        return expr
    parts = [_multiplied_out(part, x) for part in expr.args]
    if expr.is_Add:
        return Add(*parts)
    terms = [S.One]
    for part in parts:
        summands = Add.make_args(part) if x in free_symbols(part) else (part,)
        terms = [term * summand for term in terms for summand in summands]
    return Add(*terms)


def _split_exponentials(term: Expr, x: Symbol) -> tuple[Expr, Expr]:
    """As `split_constant`, with e^(a + b·x) taken as e^a·e^(b·x)."""
    exponentials = [g for g in Mul.make_args(term) if isinstance(g, sympy.exp)]
    exponent = sympy.expand(Add(*(g.exp for g in exponentials)))
    fixed, moving = exponent.as_independent(x, as_Add=True)
    constant, shape = split_constant(
        Mul(*(g for g in Mul.make_args(term) if g not in exponentials)), x
    )
    return constant * sympy.exp(sympy.factor(fixed)), shape * sympy.exp(sympy.factor(moving))
