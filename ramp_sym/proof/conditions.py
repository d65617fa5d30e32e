"""The conditions of a proof at a point. A proof whose conditions no point meets says nothing."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from flint import acb
from sympy import Dummy, Expr, I, Mul

from ramp_sym.proof.balls.arithmetic import effort, holds
from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.values import Balls
from ramp_sym.proof.evaluate import Point, Undefined
from ramp_sym.proof.integrals import has_integral
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Unsupported

_BITS, _AIM = 128, 32
_EVALUATIONS = 50_000
_UNIT = Dummy("i")


def first_broken(conditions: Sequence[Expr], point: Point) -> Expr | None:
    """The first that balls do not show to hold. Each compares its left side with 0."""
    if not conditions:
        return None
    with precision(_BITS), effort(_AIM, _EVALUATIONS):
        balls = Balls(point)
        for condition in conditions:
            try:
                # Sines are reduced to exponentials, so a divisor may be complex.
                formula = condition.lhs.xreplace({I: _UNIT})
                value = balls.function(formula, frozenset([_UNIT]))({_UNIT: acb(0, 1)}, False)
            except Undefined:
                value = None
            if value is not None and value.is_finite():
                if not holds(
                    acb(abs(value)) if condition.rel_op == "!=" else value, condition.rel_op
                ):
                    return condition
            # The normal form takes antiderivatives from 0, where they need not converge.
            elif not has_integral(condition.lhs):
                return condition
    return None


def have_values(formulas: Iterable[Expr], point: Point) -> bool:
    """Whether each lies in a finite ball, which proves that its integrals converge."""
    with suppress(Undefined), precision(_BITS), effort(_AIM, _EVALUATIONS):
        return all(Balls(point)(formula).is_finite() for formula in formulas)
    return False


def merged(known: Sequence[Expr], more: Iterable[Expr], form: NormalForm) -> tuple[Expr, ...]:
    """Both lists, without what the first already says in another form."""
    found = list(known)
    for new in more:
        rivals = (c for c in found if c.rel_op in (">", new.rel_op))
        if not any(_are_equal(c.lhs, new.lhs, form) for c in rivals):
            found.append(new)
    return tuple(found)


def without_implied(conditions: Iterable[Expr]) -> tuple[Expr, ...]:
    """Each once, and none that follows from what the others call positive."""
    listed = dict.fromkeys(conditions)
    positive = {c.lhs for c in listed if c.rel_op == ">" and c.rhs == 0}

    def is_implied(condition: Expr) -> bool:
        factors = Mul.make_args(condition.lhs)
        is_weaker = condition.rel_op in ("!=", ">=") or (condition.rel_op == ">" and factors[1:])
        return bool(is_weaker) and condition.rhs == 0 and positive.issuperset(factors)

    return tuple(c for c in listed if not is_implied(c))


def _are_equal(a: Expr, b: Expr, form: NormalForm) -> bool:
    with suppress(Unsupported):
        return a == b or NormalForm(form.positive).vanishes(a - b)
    return False
