"""Operations on balls, against values in closed form."""

import pytest
from flint import acb, arb, ctx

from ramp_sym.proof.balls import arithmetic as on
from ramp_sym.proof.budget import OutOfTime, time_limit
from ramp_sym.proof.evaluate import Undefined

ZERO, ONE, HALF = acb(0), acb(1), acb(0.5)


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(128), on.effort(30):
        yield


def integral(f, low=0, high=1):
    return on.integrate(f, acb(low), acb(high), False)


def exp(x, analytic):
    return on.elementary("exp", x, analytic)


def inverse_root(x, analytic):
    return on.power(x, -HALF, analytic)


def kink(x, analytic):
    return on.absolute(x - ONE / 3, analytic)


def step(x, analytic):
    rows = [([(3 * x - 1, "<")], lambda: x), ([(3 * x - 1, ">=")], lambda: acb(2))]
    return on.choose(rows, analytic)


def up_to(f):
    return lambda x, analytic: on.integrate(f, ZERO, x, analytic)


VALUES = {
    "odd root": lambda: (on.root(acb(-8), 3, False), -2),
    "root across zero": lambda: (integral(lambda x, a: on.root(x, 3, a), -1, 8), 11.25),
    "circle": lambda: (integral(lambda x, a: on.root(1 - x * x, 2, a)), arb.pi() / 4),
    "kink": lambda: (integral(kink), arb(5) / 18),
    "maximum": lambda: (integral(lambda x, a: on.maximum([x, 1 - 2 * x], a)), arb(2) / 3),
    "minimum": lambda: (integral(lambda x, a: on.minimum([x, 1 - 2 * x], a)), arb(-1) / 6),
    "step": lambda: (integral(step), arb(25) / 18),
    "peak": lambda: (
        integral(lambda x, a: exp(-((100 * (x - 77)) ** 2), a), 0, 365),
        arb.pi().sqrt() / 100,
    ),
    "arctangent": lambda: (
        integral(lambda x, a: on.elementary("atan", x, a), 0, 9),
        9 * arb(9).atan() - arb(82).log() / 2,
    ),
    "singular start": lambda: (integral(inverse_root, 0, 4), 4),
    "singular through exp": lambda: (
        integral(lambda x, a: exp(x, a) * inverse_root(exp(x, a) - 1, a)),
        2 * (arb(1).exp() - 1).sqrt(),
    ),
    "singular ends": lambda: (integral(lambda x, a: inverse_root(x * (1 - x), a)), arb.pi()),
    "nearly divergent": lambda: (integral(lambda x, a: on.power(x, acb(-99) / 100, a)), 100),
    "logarithm": lambda: (integral(on.log), -1),
    "removable": lambda: (
        integral(lambda x, a: on.divide(on.elementary("sin", x, a), x)),
        arb(1).si(),
    ),
    "backwards": lambda: (integral(inverse_root, 4, 0), -4),
    "nested thrice": lambda: (integral(up_to(up_to(exp))), arb(1).exp() - 2.5),
    "nested kink": lambda: (integral(up_to(kink), 0.5, 1), arb(19) / 144 - arb(1) / 18),
    "nested singular": lambda: (integral(up_to(inverse_root)), arb(4) / 3),
    "slope": lambda: (on.derivative(on.log, ONE / 3, 1, False), 3),
    "third derivative": lambda: (on.derivative(on.log, ONE / 1000, 3, False), 2 * 10**9),
    "slope of an integral": lambda: (on.derivative(up_to(kink), ONE, 1, False), arb(2) / 3),
    "integral of a slope": lambda: (
        integral(lambda x, a: on.derivative(exp, x, 1, a)),
        arb(1).exp() - 1,
    ),
}


@pytest.mark.parametrize("name", VALUES)
def test_a_tight_real_ball_holds_the_value(name):
    found, exact = VALUES[name]()
    assert on.is_real(found) and found.overlaps(acb(exact))
    assert found.rel_accuracy_bits() > 18


@pytest.mark.parametrize(
    "compute",
    [
        lambda: on.divide(ONE, ZERO),
        lambda: on.log(ZERO, False),
        lambda: on.power(-ONE, HALF, False),
        lambda: integral(lambda x, a: on.root(x, 2, a), -1, 1),
        lambda: integral(lambda x, a: on.divide(ONE, x)),
        lambda: integral(lambda x, a: on.choose([([(x - 0.5, "<")], lambda: ONE)], a)),
    ],
)
def test_what_has_no_real_value_is_undefined(compute):
    with pytest.raises(Undefined):
        compute()


@pytest.mark.parametrize(
    "compute",
    [
        lambda: on.root(ONE / 3 * 3 - 1, 2, False),
        lambda: on.power(on.divide(ONE, ONE / 3 * 3 - 1), ZERO, False),
        lambda: integral(lambda x, a: on.divide(ONE, 3 * x - 1)),
        lambda: on.derivative(kink, ONE / 3, 1, False),
    ],
)
def test_what_may_have_no_value_is_not_finite(compute):
    assert not compute().is_finite()


def test_nested_integrals_share_one_allowance():
    with on.effort(30, evaluations=50):
        assert not integral(up_to(up_to(exp))).is_finite()


def test_the_time_limit_passes_through_arb():
    def late(x, analytic):
        with time_limit(-1 if analytic else 100):
            return on.integrate(exp, ZERO, x, analytic)

    with pytest.raises(OutOfTime):
        integral(late)
