"""The limit of a formula at a point or at infinity, and integrals that reach there."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

from sympy import Abs, Add, Dummy, Expr, Integral, S, Sum, Symbol, cos, exp, log, sin

from ramp_sym.proof import atoms
from ramp_sym.proof.algebra import variable
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.convergence import Divergent, provisos
from ramp_sym.proof.limits.asymptotics import Asymptotics, is_infinite
from ramp_sym.proof.limits.signs import NotReal, Signs, UnknownSign
from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.polynomial import Poly, Unsupported
from ramp_sym.proof.power_series import Expander
from ramp_sym.proof.resolution import resolve

_MOST_ASSUMPTIONS = 3
_POLE = "it may have a pole within its range"


class Unbounded(Unsupported):
    def __init__(self) -> None:
        super().__init__("it is infinite")


@dataclass(frozen=True)
class Eventually:
    """The order of two formulas from some t on."""

    far: Asymptotics

    def compare(self, a: Expr, b: Expr) -> int | None:
        signs = self.far.signs
        if self.far.t not in free_symbols(a - b):
            return signs.known(a - b) or signs.facts.compare(a, b)
        return 0 if signs.vanishes(a - b) else signs.sign(self.far.dominant(a - b))

    def __str__(self) -> str:
        return "the approach to the limit"


def by_series(body: Expr, x: Symbol, signs: Signs) -> Expr | None:
    """The limit at x = 0, if one series holds on both sides and has no pole."""
    trial = signs.copy()
    expander = Expander(
        x, trial.vanishes, trial.require_nonzero, trial.require_positive, trial.sign
    )
    with suppress(Unsupported):
        if (terms := expander.through(body, 0)).keys() <= {0}:
            signs.conditions = trial.conditions
            return terms.get(0, S.Zero)
    return None


def at_infinity(body: Expr, t: Symbol, signs: Signs) -> Expr:
    """The finite limit as t grows. A condition on t in `signs` must come to hold."""
    far = Asymptotics(t, inner := signs.copy(t))
    body = _without_binders(resolve(body, Eventually(far)), t, inner)
    pending = [c for c in inner.conditions if t in free_symbols(c.lhs)]
    inner.conditions = {c: None for c in inner.conditions if c not in pending}
    for condition in pending:
        _require(far.dominant(condition.lhs), condition.rel_op, inner)
    if is_infinite(value := far.limit(body)):
        raise Unbounded
    signs.conditions = inner.conditions
    return value


def where_finite(body: Expr, t: Symbol, signs: Signs, depth: int = _MOST_ASSUMPTIONS) -> Expr:
    """The same. Where only one sign of a constant gives a value, that sign becomes a condition."""
    try:
        return at_infinity(body, t, signs)
    except UnknownSign as question:
        found = []
        for side in (1, -1) if depth else ():
            (trial := signs.copy()).require_positive(side * question.constant)
            try:
                found.append((where_finite(body, t, trial, depth - 1), trial.conditions))
            except UnknownSign:
                raise question from None
            except Unsupported:
                continue
        if len(found) != 1:
            raise
    value, signs.conditions = found[0]
    return value


def endless_integral(integrand: Expr, x: Symbol, start: Expr, side: int, signs: Signs) -> Expr:
    """The integral from `start` to side·∞."""
    t = Dummy("t", real=True)
    return where_finite(Integral(integrand, (x, start, side * t)), t, signs)


def require_convergence(binder: Expr, signs: Signs) -> None:
    """Of an integral or a sum between finite ends."""
    try:
        needs = provisos(binder, signs.positive)
    except Divergent as error:
        raise Unsupported(f"it holds {error}") from None
    if any(proviso.variables for proviso in needs):
        raise Unsupported(_POLE)
    for proviso in needs:
        _require(proviso.expr, proviso.relation, signs)


def _require(expr: Expr, relation: str, signs: Signs) -> None:
    try:
        (signs.require_nonzero if relation == "!=" else signs.require_positive)(expr)
    except NotReal:
        raise Unsupported(_POLE) from None


def _without_binders(expr: Expr, t: Symbol, signs: Signs) -> Expr:
    """With a closed form for each integral and sum that moves with t."""
    if t not in free_symbols(expr) or not expr.has(Integral, Sum):
        return expr
    if not isinstance(expr, Integral | Sum):
        return expr.func(*(_without_binders(part, t, signs) for part in expr.args))
    require_convergence(expr, signs)
    form = NormalForm(signs.positive)
    closed = atoms.evaluated(form.algebra, form(expr))
    for condition in form.conditions:
        _require(_real(condition.lhs, lambda a, b: a**2 + b**2), condition.rel_op, signs)
    groups = closed.collect(lambda g: variable(t) in g.free)
    total = Add(*(to_expr(c) * to_expr(Poly({monomial: 1})) for monomial, c in groups.items()))
    # The logarithm of the normal form is that of the absolute value.
    bars = {g: log(Abs(g.args[0])) for g in total.atoms(log)}
    return _real(total.xreplace({g: h for g, h in bars.items() if signs.known(g.args[0]) != 1}))


def _real(expr: Expr, combined: Callable[[Expr, Expr], Expr] = lambda a, _: a) -> Expr:
    """Its real part, or what `combined` makes of both parts. Sines were reduced to exponentials."""
    return combined(*_both_parts(expr)) if expr.has(S.ImaginaryUnit) else expr


def _both_parts(expr: Expr) -> tuple[Expr, Expr]:
    """SymPy's `as_real_imag` doubts that 1/a is real."""
    if not expr.has(S.ImaginaryUnit) or expr == S.ImaginaryUnit:
        return (S.Zero, S.One) if expr == S.ImaginaryUnit else (expr, S.Zero)
    parts = [_both_parts(part) for part in expr.args]
    a, b = parts[0]
    if expr.is_Add:
        return Add(*(real for real, _ in parts)), Add(*(imaginary for _, imaginary in parts))
    if isinstance(expr, exp):
        return exp(a) * cos(b), exp(a) * sin(b)
    if expr.is_Pow and expr.exp.is_Integer:
        factor = (a, b) if expr.exp > 0 else (a / (a**2 + b**2), -b / (a**2 + b**2))
        parts = [factor] * abs(int(expr.exp))
    elif not expr.is_Mul:
        raise Unsupported("no closed form was found")
    return reduce(lambda u, v: (u[0] * v[0] - u[1] * v[1], u[0] * v[1] + u[1] * v[0]), parts)
