"""Proofs of signs. The true claims are textbook facts; mpmath checks the random ones."""

import os
import re
from itertools import product
from random import Random

import mpmath
import pytest
from sympy import Abs, Max, Rational, S, exp, expand, lambdify, log, sqrt, symbols, sympify

from ramp_sym.proof.order import related
from ramp_sym.proof.positivity.guide import Guide
from ramp_sym.proof.positivity.region import Region

NAMES = {x.name: x for x in symbols("a b c h n p r s t x y z A D K P Q T", real=True)}
ALLOWED = {">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}}
SEEDS = int(os.environ.get("RAMP_SYM_SEEDS", 24))

# A claim, and what is given. A lone letter is positive.
TRUE = """
K*D/Q + h*Q/2 >= sqrt(2*K*D*h) | K D Q h
a**2 + b**2 + c**2 >= a*b + b*c + a*c |
(a**2 + b**2 + c**2)*(x**2 + y**2 + z**2) >= (a*x + b*y + c*z)**2 |
(a + b)/2 >= sqrt(a*b) | a>=0 b>=0
(a + b + c)/3 >= cbrt(a*b*c) | a b c
sqrt(a) + sqrt(b) > sqrt(a + b) | a b
sqrt((a**2 + b**2)/2) >= (a + b)/2 |
sqrt(2*K*D/h/(1 - D/P)) > sqrt(2*K*D/h) | K D h P>D
x**4 + 1 > x |
r**2 < r | r r<1
t**2 <= T**2 | t>=0 t<=T
x**4 + y**4 > 1/2 | x**4+y**4>1
Abs(a + b) <= Abs(a) + Abs(b) |
Max(a, b) >= (a + b)/2 |
r*T*exp(r*T) - exp(r*T) + 1 > 0 | r T
exp(-r*T) + r*T - 1 > 0 | r T
exp(-r*t) > exp(-r*T) | r t<T
exp(x) >= 1 + x |
cosh(x) >= 1 + x**2/2 |
log(1 + x) < x | x
log(x) <= x - 1 | x
log(1 + 1/x) > 1/(1 + x) | x
(1 + 1/x)**x < E | x
(1 + x)**n >= 1 + n*x | x>-1 n>=1
(1 + x)**r < 1 + r*x | x r r<1
sin(x) <= x | x
pi > 3 |
Integral((T - x)*exp(-x**2), (x, t, T)) >= 0 | t<=T
Integral(exp(t**2), (t, 0, T)) < T*exp(T**2) | T
diff(A/T + (h*(exp(r*T) - 1 - r*T)/r**2 + c*(exp(r*T) - 1)/r)*D/T, T, 2) > 0 | A T h D r c
hessian((K*D + h*(Q - b)**2/2 + p*b**2/2)/Q, (Q, b)).det() > 0 | K D Q h p
"""

# Each fails at a single point, on a boundary, or far out.
FALSE = """
a**2 + b**2 > 2*a*b |
x**2 > 0 |
T > t | t<=T
exp(x) > 1 + x |
log(x) < x - 1 | x
K*D/Q + h*Q/2 > sqrt(2*K*D*h) | K D Q h
Integral(exp(x), (x, t, T)) > 0 | t<=T
r**2 < r | r r<=1
(1 + x)**n > 1 + n*x | x n>=1
x**2 - 2*x + 1 - 10**-40 >= 0 | x
log(x) < x**(1/100) + 50 | x
x**n >= 0 |
cbrt(x) >= 0 |
exp(x) + 1/(1 - x) > 0 | x
sqrt(x**2 + 2*x + 1) + x + 1 <= 0 | x>-1
"""


def relation(text):
    left, sign, right = (
        re.split("(<=|>=|<|>)", text) if re.search("[<>]", text) else (text, ">", "0")
    )
    return sympify(left, NAMES, rational=True), sign, sympify(right, NAMES, rational=True)


def proof_of(line):
    claim, given = line.split("|")
    left, sign, right = relation(claim)
    relations = [related(*relation(text)) for text in given.split()]
    return Region(left - right, relations).prove(frozenset(ALLOWED[sign]))


@pytest.fixture
def unguided(monkeypatch):
    """The guide stops most false claims early, which would hide a rule that is wrong."""
    monkeypatch.setattr(Guide, "takes_both_signs", lambda *_: False)


@pytest.mark.parametrize("line", TRUE.strip().splitlines())
def test_a_true_inequality_is_proved(line):
    assert proof_of(line).conditions == ()


@pytest.mark.parametrize("line", FALSE.strip().splitlines())
def test_a_false_inequality_is_not_proved(line, unguided):
    assert proof_of(line) is None


def test_a_proof_lists_what_the_formula_needs_to_have_a_value():
    assert [str(c) for c in proof_of("log(1 + x) <= x |").conditions] == ["x + 1 > 0"]


x, y = NAMES["x"], NAMES["y"]
GIVEN = ["", "x", "x y", "x>=0 y", "x y>x", "x>=0 y>=x", "x x<1 y", "x>=0 x<=1 y>=1", "x>-1 y<0"]
GIVEN += ["x y x*y<1", "x**2+y**2<=1", "x>=1 x+y<=2"]
GRID = [Rational(n) for n in ["-30", "-2", "-1", "-1/2", "-1/64", "0", "1/1024", "1/4", "1/2"]]
GRID += [Rational(n) for n in ["63/64", "1", "65/64", "3/2", "2", "3", "40"]]


def random_formula(random):
    """Sums of terms that are tight at a point, some with one number changed."""

    def inner():
        return random.choice(
            [x, y, -x, x * y, x - y, x - 1, x / y, 2 * x, x + y, 1 - y, x**2, 1 / x]
        )

    def near(n):
        return n * random.choice([1, 1, 1, 1, 1, Rational(9, 10), Rational(11, 10), -1])

    def term():
        u, v = inner(), inner()
        return random.choice(
            [
                lambda: exp(u) - near(1) - near(u),
                lambda: u * exp(u) - exp(u) + near(1),
                lambda: near(u) - log(1 + u),
                lambda: log(u) - near(1) + 1 / u,
                lambda: u**2 - near(2) * u * v + v**2,
                lambda: u + v - near(2) * sqrt(u * v),
                lambda: sqrt(u**2 + v**2) - near(u),
                lambda: sqrt(expand(u**2)) + near(u),
                lambda: (1 + u) ** y - 1 - near(y) * u,
                lambda: Abs(u) + Abs(v) - near(Abs(u - v)),
                lambda: Max(u, v) - near(u),
                lambda: exp(u) - exp(near(v)),
                lambda: u / (1 + v),
                lambda: u,
            ]
        )()

    weight = random.choice([S.One, S.One, S.NegativeOne, inner()])
    formula = weight * term() + (
        inner() ** random.choice([0, 1, 2]) * term() if random.random() < 0.4 else 0
    )
    return expand(formula, power_base=False, log=False) if random.random() < 0.5 else formula


def real(function):
    def checked(value):
        if isinstance(result := function(value), mpmath.mpc):
            raise ValueError
        return result

    return checked


def signs_seen(formula, relations):
    modules = [{"sqrt": real(mpmath.sqrt), "log": real(mpmath.log)}, "mpmath"]
    value = lambdify((x, y), formula, modules)
    gaps = [(lambdify((x, y), high - low, modules), sign) for low, sign, high in relations]
    seen = set()
    with mpmath.workdps(80):
        for point in product([mpmath.mpf(n.p) / n.q for n in GRID], repeat=2):
            if not all(gap(*point) > 0 if s == "<" else gap(*point) >= 0 for gap, s in gaps):
                continue
            try:
                number = value(*point)
            except (ValueError, ZeroDivisionError):
                continue
            if not isinstance(number, mpmath.mpc) and mpmath.isfinite(number):
                # A tiny value may be a rounded 0, or a true e^-1000.
                seen |= (
                    {0}
                    if number == 0
                    else {int(mpmath.sign(number))}
                    if abs(number) > 1e-60
                    else set()
                )
    return seen


@pytest.mark.parametrize("is_guided", [True, False])
def test_no_random_inequality_is_proved_that_a_grid_falsifies(is_guided, request, monkeypatch):
    monkeypatch.setattr("ramp_sym.proof.positivity.region._STEPS", 100)  # more formulas, less depth
    if not is_guided:
        request.getfixturevalue("unguided")
    proved, count = 0, SEEDS if is_guided else SEEDS // 3
    for seed in range(count):
        random = Random(f"{seed} {is_guided}")
        formula = random_formula(random)
        relations = [related(*relation(text)) for text in random.choice(GIVEN).split()]
        region = Region(formula, relations)
        for sign, allowed in ALLOWED.items():
            if region.prove(frozenset(allowed)):
                proved += 1
                assert signs_seen(formula, relations) <= allowed, (seed, formula, sign, relations)
    assert proved >= count // 8
