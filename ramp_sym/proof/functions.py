"""Arbitrary smooth functions, whose derivatives are functions too: f, f', f''."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

from sympy import Expr, Function, Lambda, Symbol, latex


@lru_cache(maxsize=4096)
def symbol(name: str) -> Symbol:
    """Every symbol is real. Signs belong to a domain, so SymPy never simplifies by them."""
    return Symbol(name, real=True)


class Arbitrary(Function):
    """A real function about which nothing is known but that it is smooth.

    SymPy writes β'(T - t) as a `Subs` of a `Derivative`, which is slow and hard to match.
    """

    stem: str
    order: int
    is_real = True
    is_number = False

    def fdiff(self, argindex: int = 1) -> Expr:
        if len(self.args) > 1:
            return super().fdiff(argindex)
        return arbitrary(self.stem, self.order + 1)(*self.args)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        # The class is made at run time, so pickle cannot find it by name.
        return _call, (self.stem, self.order, *self.args)

    def _eval_evalf(self, prec: int) -> None:
        # Otherwise SymPy takes mpmath's function of the same name, such as beta.
        return None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        arguments = ", ".join(map(printer.doprint, self.args))
        call = latex(Symbol(self.stem)) + "'" * self.order + rf"\left({arguments}\right)"
        return call if exp is None else f"{{{call}}}^{{{exp}}}"


@lru_cache(maxsize=65536)
def calls_in(expr: Expr) -> frozenset[Arbitrary]:
    """As `expr.atoms(Arbitrary)`, but a part that formulas share is searched once."""
    found = frozenset().union(*map(calls_in, expr.args))
    return found | {expr} if isinstance(expr, Arbitrary) else found


@cache
def _function_class(stem: str, order: int) -> type[Arbitrary]:
    return type(stem + "'" * order, (Arbitrary,), {"stem": stem, "order": order})


def arbitrary(stem: str, order: int = 0) -> type[Arbitrary]:
    """The function named `stem`, or its derivative of the given order."""
    return _function_class(stem, order)


def _call(stem: str, order: int, *arguments: Expr) -> Expr:
    return arbitrary(stem, order)(*arguments)


@lru_cache(maxsize=4096)
def derivative(function: Lambda, order: int) -> Expr:
    """The body of a function's derivative."""
    return function.expr.diff(function.variables[0], order) if order else function.expr


def instantiate(
    expr: Expr, functions: Mapping[str, Lambda], derivatives: Mapping[str, Lambda] | None = None
) -> Expr:
    """Put concrete functions in place of arbitrary ones, derivatives included.

    `derivatives` may hold the same functions in forms that are better to differentiate.
    """
    replacements = {}
    for call in calls_in(expr):
        if function := (derivatives if call.order and derivatives else functions).get(call.stem):
            arguments = [instantiate(argument, functions, derivatives) for argument in call.args]
            binding = dict(zip(function.variables, arguments, strict=True))
            replacements[call] = derivative(function, call.order).xreplace(binding)
    return expr.xreplace(replacements)
