"""Regions and derivatives, against formulas taken literally. RAMP_SYM_SEEDS lengthens the run."""

import os
import random
from itertools import product

import pytest
from engine import Engine, level, stage
from literal import Literal

import ramp_sym
from ramp_sym.model import regions
from ramp_sym.model.regions import Region

SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 40)) // 10)
DECIDE = {"T": [0.1, 2], "s": [0, "T"]}


def random_point(rng):
    T = rng.uniform(0.1, 2)
    return {"T": T, "s": rng.uniform(0, T)}


def random_formula(pick):
    def point():
        return pick(["s", "T", "m", "c", "T - s", "m/2", "1", "min(s, m)", "max(T, c)", "s + c"])

    def integrand(x):
        forms = [
            "min({x}, {p})",
            "max({p} - {x}, 0)*{x}",
            "abs({x} - {p})",
            "exp(-min(2*{x}, {p}))",
        ]
        forms += ["cases({x} < {p}, {x}, 2)", "max(1 - c*{x}, 0)", "cases(m < {x} <= {p}, 1, T)"]
        return pick(forms).format(x=x, p=f"({point()})")

    return pick(
        [
            f"integral({integrand('x')}, x, {point()}, {point()})",
            f"integral({integrand('x')}*{integrand('x')}, x, 0, {point()})",
            f"integral(integral({integrand('y')}, y, 0, min(x, s)), x, 0, {point()})",
            f"cases({point()} < m, {integrand('T')}, {integrand('s')})",
            f"sum({integrand('(j/2)')}, j, 0, 3)",
            f"sum(integral({integrand('x')}, x, 0, j*s), j, 1, 2)",
        ]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_each_point_lies_in_one_region_with_the_right_formula(seed):
    rng = random.Random(seed)
    formula, values = random_formula(rng.choice), {"m": rng.uniform(0, 2), "c": rng.uniform(0, 1)}
    engine = Engine({"decide": DECIDE}, values, {})
    for point in (random_point(rng) for _ in range(4)):
        expected = Literal({}, values | point)(formula)
        assert engine(formula, at=point) == pytest.approx(expected, rel=1e-5, abs=1e-5), formula


@pytest.mark.parametrize(
    "formula",
    [
        "cases(n > 1, 5, 7)",
        "cases(n < 3, 5, 7) + cases(n <= 1, 1, 0)",
        "cases(n < 2, 5, 7) + cases(2*n <= 4, 1, 0)",
        "cases(z > 0, 1/z, 7)",
        "cases(T < 2, 1, 0) + cases(min(T, n) > 0.5, 2, 0)",
        "sum(cases(j > 0, 5, 7), j, 0, n)",
        "sum(cases(j < 2, j, j <= 2, 10, j < n, 100, 1000), j, 0, n)",
        "sum(integral(cases(j < 2, x, 3), x, 0, T), j, 1, n)",
        "sum(sum(cases(min(i, 2) < j, 1, 10), i, 0, j), j, 0, n)",
    ],
)
def test_cases_are_right_on_their_boundaries(formula):
    tables = {"model": {"integers": ["n"]}, "decide": {"n": [1, 3], "T": [0.5, 2]}}
    engine = Engine(tables, {"z": 0.0}, {})
    for n, T in product((1.0, 2.0, 3.0), (0.5, 1.0, 2.0)):
        point = {"n": n, "T": T}
        assert engine(formula, at=point) == pytest.approx(Literal({}, point | {"z": 0})(formula))


@pytest.mark.parametrize(
    ("cost", "best"),
    [
        ("(T - 1)^2 + cases(n > 1, 5, 2) - n/10", 1.9),
        ("(T - 1)^2 + n + cases(T < 2, 5, 0)", 2),
        ("(T - 1)^2 + sum(cases(j < 2, -1, 1), j, 0, n)", -2),
    ],
)
def test_an_optimum_on_the_boundary_of_a_case(cost, best):
    model = ramp_sym.build_model(minimise=cost, decide={"n": [1, 3], "T": [0.5, 2]}, integers="n")
    assert ramp_sym.solve(model).objective == pytest.approx(best)


@pytest.mark.parametrize(
    ("term", "b"),
    [
        ("integral(max(2 - b*t, 0)*t, t, 0, T)", 0),
        ("integral(max(1 - (1 - b)*t, 0)*t, t, 0, T)", 1),
        ("integral(min(2*t, b*t + 1)*t, t, 0, T)", 0.5),
        ("integral(exp(-t)*(b + sum(cases(t > j*T/4, 3, 0), j, 1, 3)), t, 0, T) + 3*T^2", 1),
        ("T*I(T + b)", 0),
        ("T*I(0.1 + b)", 0),
    ],
)
def test_an_optimum_where_a_point_is_degenerate(term, b):
    levels = {"I": level([stage(0.1, "-1", "-3"), stage("T", "-1")], "I(T) = T")}
    cost, parts = f"(1 + {term})/T", {"levels": levels} if "I" in term else {}
    model = ramp_sym.build_model(
        minimise=cost, decide={"T": [0.2, 2]}, parameters={"b": b}, **parts
    )
    best = ramp_sym.solve(model)
    at, *beside = (
        Literal(parts, {"b": b, "T": best.decisions["T"] * k})(cost) for k in (1, 0.99, 1.01)
    )
    assert best.objective == pytest.approx(at, rel=1e-7)
    assert at < min(beside)


def test_an_unknown_is_sought_within_its_region():
    """Continued past 0.8, the first formula of demand would refill the stock."""
    model = ramp_sym.build_model(
        minimise="(0.2 + integral(I(t), t, 0, T))/T",
        decide={"Q": [0.2, 2]},
        find={"T": [0, 6]},
        levels={"I": level([stage("T", "2*min(t, 0.8) - 2")], "I(0) = Q", "I(T) = 0")},
    )
    fixed = 0.2 + 0.8**2 - 2 * 0.8**3 / 3 - 0.2 * 0.8**2  # the cost is fixed/T + 0.2*T
    assert ramp_sym.solve(model).objective == pytest.approx(2 * (0.2 * fixed) ** 0.5)


def test_an_edge_is_named_as_a_region_of_its_own():
    model = ramp_sym.build_model(minimise="cases(T < 2, T, 7)", decide={"T": [1, 2]})
    derived = ramp_sym.derive(model)
    formulas = {
        region.when: str(derived.formula("objective", branch=number).expr)
        for number, region in enumerate(derived.regions, start=1)
    }
    assert formulas == {"T = 2": "7", "T < 2": "T"}


STAGES = [stage("u", "p - k*I - D(t)", "-I/10"), stage("T", "-k*I - D(t)")]
MODELS = {
    "limits": {"levels": {"I": level([stage("s", "-k*t*I - D(t)"), stage("T", "-p")], "I(s) = 0")}},
    "bernoulli": {"levels": {"I": level([stage("T", "-k*I - sqrt(I)")], "I(T) = s")}},
    "implicit": {"levels": {"I": level(STAGES, "I(0) = 0", "I(T) = s")}, "find": {"u": [0, "T"]}},
    "two unknowns": {
        "levels": {
            "I": level([stage("u", "p - k*I"), stage("T", "-k*I - 1")], "I(0) = s", "I(T) = 1"),
            "J": level([stage("3", "-1 - k*J")], "J(0) = 5*u + s", "J(w) = 0.2"),
        },
        "find": {"u": [0, "T"], "w": [0, 3]},
    },
}


@pytest.mark.parametrize("name", MODELS)
def test_derivatives_match_finite_differences(name):
    tables = MODELS[name] | {"decide": DECIDE, "define": {"D(t)": "1 + min(t, 0.9)"}}
    values, point, step = {"k": 0.3, "p": 6.0}, {"T": 1.5, "s": 0.6}, 1e-5
    cost = "(2 + integral(I(t)*exp(-k*t), t, 0, T) + s*I(0))/T + "
    cost += "*".join(["T", *tables.get("find", ())])
    engine = Engine(tables, values, point)
    assert engine(cost) == pytest.approx(Literal(tables, values | point)(cost), rel=1e-7)
    for *first, x in ("T", "s", "TT", "Ts", "sT", "ss"):
        above, below = (engine(cost, *first, at={x: point[x] + h}) for h in (step, -step))
        assert engine(cost, *first, x) == pytest.approx((above - below) / (2 * step), rel=1e-6)


@pytest.mark.parametrize(
    ("t1", "most"),
    [
        ("(Q - B)/D", "Q"),
        ("(Q*(1 - D/P) - B)/(P - D)", "Q*(1 - D/P)"),
        ("log(1 + P*(Q - B)/D)/P", "Q"),
    ],
)
def test_the_end_of_a_range_is_no_region(t1, most):
    model = ramp_sym.build_model(
        minimise="(50 + integral(I(t), t, 0, t1) - 3*integral(I(t), t, t1, T))/T",
        decide={"Q": [1, 500], "B": [0, most]},
        levels={"I": level([stage("T", "-D")], f"I(0) = {most} - B")},
        define={"t1": t1, "T": "t1 + B/D"},
        parameters={"D": 100, "P": 300},
    )
    assert [region.when for region in ramp_sym.derive(model).regions] == [""]


def seven_kinks(formula, term, where=()):
    names = [f"m{index}" for index in range(1, 8)]
    model = ramp_sym.build_model(
        minimise=formula.format(" + ".join(map(term.format, names))),
        decide={"T": [0.1, 2]},
        parameters={name: index + 3 for index, name in enumerate(names)} | {"k": 1},
        where=[condition.format(*names) for condition in where],
    )
    return ramp_sym.derive(model)


@pytest.mark.parametrize(
    ("formula", "term"),
    [
        ("integral({}, x, 0, T)", "min(x, {})"),
        ("integral({}, x, 0, T)", "max({} - k*x, 0)"),
        ("integral({}, x, 0, T)", "cases(x < {}, 1, x)"),
        ("integral(integral({}, x, 0, y), y, 0, T)", "min(x, {})"),
    ],
)
def test_thousands_of_regions_are_refused_at_the_first(formula, term, monkeypatch):
    built = []
    monkeypatch.setattr(regions, "Region", lambda *parts: built.append(parts) or Region(*parts))
    with pytest.raises(ramp_sym.InputError, match="limit of 400 regions"):
        len(seven_kinks(formula, term).regions)
    assert len(built) == 1


@pytest.mark.parametrize(
    ("where", "count"),
    [([" <= ".join(["{}"] * 7)], 8), ([f"T <= {{{index}}}" for index in range(7)], 1)],
)
def test_kinks_that_are_ordered_or_out_of_reach_are_not_refused(where, count):
    formula = "integral(y*integral({}, x, 0, y), y, 0, T)"
    assert len(seven_kinks(formula, "min(x, {})", where).regions) == count
