"""To which order in the rate of decay a refuted formula is right. Papers cut series short."""

from sympy import Expr, Rational, Symbol

from ramp_sym.model.model import t
from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.counterexample import compare
from ramp_sym.proof.evaluate import NotEvaluable, Point, Undefined


def scale_of(rate: Expr, first: Symbol | None = None) -> Symbol | None:
    """The parameter that a rate is proportional to, such as Weibull's α; `first`, if it is one."""
    candidates = sorted(rate.free_symbols - {t}, key=lambda s: (s != first, s.name))
    return next((s for s in candidates if s not in (rate / s).free_symbols), None)


def agreeing_order(printed: Expr, derived: Expr, point: Point, rate: Symbol) -> int | None:
    """n, if the difference shrinks like rate^(n + 1). It is measured, not proved."""
    try:
        coarse, fine = (
            compare(printed, derived, point.moved({rate: point.values[rate] * Rational(1, 10**k)}))
            for k in (3, 4)
        )
    except (Undefined, NotEvaluable):
        return None
    if not (coarse.differ and fine.differ):
        return None
    with precision(fine.bits):
        power = float(abs(coarse.gap.mid() / fine.gap.mid()).log_base(10))
    return round(power) - 1 if power > 0.5 and abs(power - round(power)) < 0.05 else None
