"""Arbitrary smooth functions, whose derivatives are functions too: f, f', f''."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from sympy import Expr, Function, Lambda, Symbol, latex

INDEX = "#"  # in the stem of a sequence, as in c_#, the place of each argument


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
    places: tuple[int, ...]  # with several arguments, that of each derivative, from 0
    is_real = True
    is_number = False

    def fdiff(self, argindex: int = 1) -> Expr:
        places = tuple(sorted((*self.places, argindex - 1))) if len(self.args) > 1 else ()
        return _call(self.stem, self.order + 1, places, *self.args)

    def body_of(self, function: Lambda) -> Expr:
        """That of the same derivative of a concrete function."""
        return derivative(function, self.order, self.places)

    @property
    def partials(self) -> str:
        """In LaTeX, the derivatives that primes cannot show."""
        return "".join(rf"\partial_{{{place + 1}}} " for place in self.places)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        # The class is made at run time, so pickle cannot find it by name.
        return _call, (self.stem, self.order, self.places, *self.args)

    def _eval_evalf(self, prec: int) -> None:
        # Otherwise SymPy takes mpmath's function of the same name, such as beta.
        return None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        arguments = [printer.doprint(argument) for argument in self.args]
        if INDEX in self.stem:
            call = member_tex(self.stem, arguments, lambda letter: latex(Symbol(letter)))
        else:
            head = self.partials + latex(Symbol(self.stem)) + "'" * (self.order - len(self.places))
            call = head + rf"\left({', '.join(arguments)}\right)"
        return call if exp is None else f"{{{call}}}^{{{exp}}}"


def member_tex(stem: str, indices: Sequence[str], letter_tex: Callable[[str], str]) -> str:
    """c_{i + 1} for the sequence c_#."""
    letter, _, pattern = stem.partition("_")
    subscript = pattern.rstrip("*'")
    filled = subscript.replace(INDEX * 2, f"{INDEX},{INDEX}").replace(INDEX * 2, f"{INDEX},{INDEX}")
    marks = pattern[len(subscript) :].replace("*", "^*")
    return f"{letter_tex(letter)}_{{{filled.replace(INDEX, '{}').format(*indices)}}}{marks}"


@lru_cache(maxsize=65536)
def calls_in(expr: Expr) -> frozenset[Arbitrary]:
    """As `expr.atoms(Arbitrary)`, but a part that formulas share is searched once."""
    found = frozenset().union(*map(calls_in, expr.args))
    return found | {expr} if isinstance(expr, Arbitrary) else found


@cache
def _function_class(stem: str, order: int, places: tuple[int, ...]) -> type[Arbitrary]:
    name = stem + ("".join(f"'{place + 1}" for place in places) or "'" * order)
    return type(name, (Arbitrary,), {"stem": stem, "order": order, "places": places})


def arbitrary(stem: str, order: int = 0) -> type[Arbitrary]:
    """The function named `stem`, or its derivative of the given order."""
    return _function_class(stem, order, ())


def _call(stem: str, order: int, places: tuple[int, ...], *arguments: Expr) -> Expr:
    return _function_class(stem, order, places)(*arguments)


@lru_cache(maxsize=4096)
def derivative(function: Lambda, order: int, places: tuple[int, ...] = ()) -> Expr:
    """The body of a function's derivative: in its first variable, or in those at `places`."""
    if places:
        return function.expr.diff(*(function.variables[place] for place in places))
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
            replacements[call] = call.body_of(function).xreplace(binding)
    return expr.xreplace(replacements)
