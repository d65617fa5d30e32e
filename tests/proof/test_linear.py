"""`Facts` against SciPy's linear programming."""

import os
import random

import pytest
from scipy.optimize import linprog
from sympy import S, expand, log

from ramp_sym.proof.functions import symbol
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation

NAMES = a, b, c, d = tuple(map(symbol, "abcd"))


def linear(row):
    return S(row[0]) + sum(k * name for k, name in zip(row[1:], NAMES, strict=True))


@pytest.mark.parametrize("seed", range(25))
def test_just_what_follows_is_shown(seed):
    rng = random.Random(seed)

    def coefficients():
        return [rng.choice([-2, -1, 0, 0, 0, 1, 3]) for _ in NAMES]

    rows = [[rng.randint(0, 2), *coefficients()] for _ in range(rng.randint(1, 6))]  # 0 meets all
    signed = frozenset(rng.sample(NAMES, rng.randint(0, 3)))
    facts = Facts((), signed).assuming(Relation(S.Zero, "<=", linear(row)) for row in rows)
    for _ in range(6):
        one, other = rng.choice(rows), rng.choice([*rows, [0, *coefficients()]])
        target = [x + y for x, y in zip(one, other, strict=True)]
        target[0] += rng.randint(-1, 1)
        least = linprog(
            target[1:],
            [[-k for k in row[1:]] for row in rows],
            [row[0] for row in rows],
            bounds=[(0 if name in signed else None, None) for name in NAMES],
        )
        margin = least.fun + target[0] if least.status == 0 else -1
        assert facts.shows_nonnegative(linear(target)) == (margin > -1e-9)
        assert facts.shows_positive(linear(target)) == (margin > 1e-9)


def test_a_strict_relation_carries_through_weak_ones():
    facts = Facts().assuming([Relation(a, "<", b), Relation(b, "<=", c), Relation(c, "=", d)])
    assert facts.shows_positive(d - a)
    assert not facts.shows_positive(d - b)
    assert (facts.compare(a, d), facts.compare(c, d), facts.compare(a, S.Zero)) == (-1, 0, None)
    assert facts.excludes(Relation(d, "<", b))
    assert not facts.excludes(Relation(d, "<=", b))


def test_a_product_has_a_sign_only_if_its_factors_have():
    facts = Facts((), frozenset({a, b}))
    assert facts.shows_nonnegative(a * (b + c**2) / (1 + a))
    assert not any(map(facts.shows_nonnegative, (a * c, c**3, a / (b - 1), a * (b - 1))))


def test_a_factor_or_a_divisor_of_known_sign_is_seen_through():
    facts = Facts((), frozenset({c})).assuming([Relation(a, "<=", b), Relation(d, "<", S.Zero)])
    assert facts.compare(b / c, a / c) == facts.compare(c * b, c * a) == 1
    assert facts.compare(b / d, a / d) == facts.compare(a / (1 + c), b / (1 + c)) == -1
    assert facts.compare(a * b, a * a) is None


def test_a_divisor_has_the_sign_of_a_positive_multiple():
    signs, stated = Facts((), frozenset({a, c})), Relation(S.Zero, "<=", c * (1 - b / a))
    assert signs.assuming([stated]).compare(1 / (a - b), S.Zero) is None  # c may be 0
    assert signs.assuming([stated, Relation(S.One, "<=", c)]).compare(1 / (a - b), S.Zero) == 1


def test_a_logarithm_has_the_sign_of_its_argument_less_one():
    facts = Facts((), frozenset({c})).assuming([Relation(a, "<=", b)])
    assert facts.compare(log(1 + c * (b - a)) / c, S.Zero) == 1
    assert facts.compare(log(1 + a - b), S.Zero) == -1
    assert facts.compare(log(c), S.Zero) is None


def test_a_factor_that_may_be_zero_is_not_cancelled_from_a_fact():
    signs = Facts((), frozenset({c}))
    assert signs.assuming([Relation(c * a, "<=", c * b)]).compare(a, b) is None
    assert signs.assuming([Relation(c * a, "<", c * b)]).shows_positive(b - a)
    assert signs.assuming([Relation(a / c, "<=", b / c)]).compare(a, b) == -1
    assert not signs.assuming([Relation(a, "<", b)]).shows_positive(c * (b - a))


@pytest.mark.parametrize("seed", range(int(os.environ.get("RAMP_SYM_SEEDS", 10))))
def test_what_is_shown_of_products_holds_at_a_point_that_meets_the_facts(seed):
    rng = random.Random(seed)
    point = {name: S(rng.choice([-2, -1, 0, 0, 1, 3])) for name in NAMES}
    sums = [rng.choice(NAMES) - rng.choice([*NAMES, 0, 1]) for _ in range(3)]
    sums.append(expand(sums[0] * rng.choice(NAMES) / rng.choice([1, *filter(point.get, NAMES)])))

    def products(count):
        parts = [*NAMES, *sums]
        drawn = (
            rng.choice([-1, 1])
            * rng.choice(parts)
            * rng.choice(parts) ** rng.choice([-2, -1, 0, 1])
            for _ in range(count)
        )
        return [(g, value) for g in drawn if (value := g.xreplace(point)).is_Rational]

    facts = Facts((), frozenset(name for name in NAMES if point[name] >= 0)).assuming(
        Relation(S.Zero, rng.choice(["<=", "<" if value else "="]), -g if value < 0 else g)
        for g, value in products(5)
    )
    for g, value in products(12):
        assert value >= 0 or not facts.shows_nonnegative(g)
        assert value > 0 or not facts.shows_positive(g)
        assert value < 0 or not facts.excludes(Relation(S.Zero, "<=", g))
