"""Whether values meet a requirement, in exact arithmetic."""

from collections.abc import Mapping

from sympy import Expr, Rational, S

from ramp_sym.errors import InputError
from ramp_sym.model.model import Requirement, t
from ramp_sym.notation.arithmetic import OutOfRange, exact, rebuilt
from ramp_sym.proof.enclosure import check_sign
from ramp_sym.proof.functions import symbol

_ROUNDING = Rational(1, 10**13)


def _exactly(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    if not expr.args:
        return values.get(expr, expr)
    return rebuilt(expr, [_exactly(part, values) for part in expr.args])


def value_of(expr: Expr, values: Mapping[Expr, Expr]) -> Expr | None:
    """A formula as a number, or None if the values do not settle it."""
    if not expr.free_symbols <= values.keys():
        return None
    try:
        value = _exactly(expr, values)
    except OutOfRange as error:
        raise InputError(f"cannot be computed: {error}") from None
    if not value.is_number:
        return None
    value = value if value.is_Rational else value.evalf(30)
    if not (value.is_Number and value.is_finite):
        raise InputError("has no real value")
    return value


def failure_of(
    check: Requirement, values: Mapping[str, float], variable: str = t.name
) -> str | None:
    """What is wrong, if the values fail the requirement. Its variable goes by the given name."""
    point = {symbol(name): exact(value) for name, value in values.items()}
    involved = sorted(s.name for s in check.margin.free_symbols if s.name in values)
    details = [", ".join(f"{name} = {values[name]:g}" for name in involved)]

    def message(failure: str) -> str:
        return f"{failure} ({', with '.join(filter(None, details))})".removesuffix(" ()")

    try:
        low, high = (_exactly(end, point) for end in check.span or (S.Zero, S.Zero))
        margin = _exactly(check.margin, point)
    except OutOfRange as error:
        return message(f"{check.about} cannot be computed: {error}")
    if margin.is_Rational:
        holds = margin > 0 if check.strict else margin >= 0
        return None if holds else message(check.failure)
    outcome = check_sign(margin + _ROUNDING, t, low, high)
    if outcome.holds is not False:
        return None
    if t in margin.free_symbols:
        details.insert(0, f"at {variable} = {outcome.witness:.6g}")
    return message(f"{check.about} has no real value" if outcome.undefined else check.failure)
