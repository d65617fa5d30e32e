"""Formulas of model files and of the paper, as SymPy expressions and as NumPy functions."""

import inspect
import json
import os
import pickle

import gallery_oracle
import numpy as np
import oracle
import pytest
import sympy as sp
from scipy.integrate import quad
from support import DATA, EXAMPLES, ROOT

import ramp_sym

GALLERY = ROOT / "derivations" / "models"
FILES = {p.stem: p for folder in (GALLERY, DATA / "models") for p in sorted(folder.glob("*.toml"))}
OPTIMA = json.loads((DATA / "model_optima.json").read_text())
OPTIMA |= json.loads((DATA / "models" / "optima.json").read_text())
QUICK = ["linked-credit", "implicit", "kink", "vendor-buyer"]
CHECKED = [name for name in FILES if name in (OPTIMA if "RAMP_SYM_SEEDS" in os.environ else QUICK)]
T, t1, x = sp.symbols("T t1 x", real=True)


def derived(name):
    return ramp_sym.derive(FILES[name])


def number(formula, values):
    """By SymPy alone."""
    point = {symbol: values[name] for name, symbol in formula.symbols.items()}
    return float(formula.expr.subs(point).doit())


def is_plain(expr):
    kinds = {type(part) for part in sp.preorder_traversal(expr)}
    return not any((kind.__module__ or "").startswith("ramp_sym") for kind in kinds)


@pytest.mark.parametrize("name", CHECKED)
def test_the_objective_has_its_stored_value_at_the_optimum(name):
    best = OPTIMA[name]
    formula = derived(name).formula("objective", choose=best["choices"])
    assert is_plain(formula.expr)
    assert formula.lambdify()(**best["decisions"]) == pytest.approx(best["objective"], rel=1e-5)


@pytest.mark.parametrize("name", CHECKED)
def test_derivatives_agree_with_differences(name):
    model, best = derived(name), OPTIMA[name]
    decisions = [symbol.name for symbol in model.instance.model.continuous]
    point = best["decisions"] | {
        key: best["decisions"][key] * (0.97 - index / 100) for index, key in enumerate(decisions)
    }

    def function(quantity):
        return model.formula(quantity, choose=best["choices"], closed=False).lambdify()

    def difference(quantity, key):
        step = 1e-6 * point[key]
        low, high = function(quantity)(**point | {key: point[key] + np.array([-step, step])})
        return pytest.approx((high - low) / (2 * step), rel=1e-4, abs=1e-6)

    for key in decisions:
        assert function(f"slope {key}")(**point) == difference("objective", key)
    last = decisions[-1]
    mixed = function(f"curvature {decisions[0]} {last}")
    assert mixed(**point) == difference(f"slope {decisions[0]}", last)


def test_the_order_quantity_with_backorders_solves_by_hand():
    model = derived("backorders")
    A, D, h, s = (model.formula("cost").symbols[name] for name in "ADhs")
    cost = (A + h * D * t1**2 / 2 + s * D * (T - t1) ** 2 / 2) / T
    assert sp.simplify(model.formula("objective").expr - cost) == 0
    assert sp.simplify(model.gradient() - sp.Matrix([cost.diff(T), cost.diff(t1)])).is_zero_matrix
    assert sp.simplify(model.hessian() - sp.hessian(cost, (T, t1))).is_zero_matrix
    assert sp.simplify(model.formula("hessian").expr - sp.hessian(cost, (T, t1)).det()) == 0


def test_each_way_to_pick_a_region_gives_the_same_formula():
    model = derived("linked-credit")
    assert list(map(str, model.regions)) == [
        "choose terms=credit; when T <= delay",
        "choose terms=credit; when delay < T",
        "choose terms=cash",
    ]
    delay, second = sp.Symbol("delay"), model.regions[1]
    formulas = [
        model.formula("slope", branch=2),
        model.formula("slope T", choose="terms=credit", when="T > delay"),
        model.formula("slope T", choose="credit", when=sp.Symbol("T") >= delay),
        model.formula("slope T", choose=second.choose, when=second.when),
        model.formula("slope T; choose terms=credit; when M <= T and Q >= W"),
    ]
    assert len({formula.expr for formula in formulas}) == 1
    assert not formulas[0].expr.has(sp.Piecewise)
    assert model.formula("slope", branch=1).expr != formulas[0].expr
    assert model.formula("slope", choose="terms=cash", branch=1) == model.formula("slope", None, 3)


def test_several_regions_give_one_function():
    model = derived("linked-credit")
    values = model.instance.parameters
    earned = model.formula("earned", choose={"terms": "credit"})
    assert isinstance(earned.expr, sp.Piecewise)
    lengths = np.array([0.05, 0.12, 0.3])
    sold = [quad(lambda t, end=end: min(t, end), 0, 0.12, points=[0.05])[0] for end in lengths]
    expected = values["p"] * values["Ie"] * values["D"] * np.array(sold)
    assert earned.lambdify()(T=lengths) == pytest.approx(expected)
    assert [number(earned, values | {"T": end}) for end in lengths] == pytest.approx(expected)
    assert earned._repr_latex_().count("earned") == 2


def test_a_boundary_goes_with_the_side_that_the_model_gives_it(tmp_path):
    (tmp_path / "m.toml").write_text(
        '[model]\nminimise = "cases(Q < q, 5, 4)*Q"\n[decide]\nQ = [1, 9]\n[parameters]\nq = 3\n'
    )
    formula = ramp_sym.derive(tmp_path / "m.toml").formula("objective")
    assert formula.lambdify()(Q=[2, 3, 4]).tolist() == [10, 12, 16]
    assert number(formula, {"Q": 3, "q": 3}) == 12


@pytest.mark.parametrize("when", [None, "T > 1"])
def test_a_case_that_holds_only_at_the_end_of_a_range_is_kept(when):
    fee = ramp_sym.derive(DATA / "documents" / "edge.toml").formula("fee", when=when)
    assert fee.lambdify()(n=[1, 2]).tolist() == [0, 4]
    assert [number(fee, {"n": n, "F": 2}) for n in (1, 2)] == [0, 4]


def test_a_level_runs_through_its_stages_and_its_jump():
    level = derived("screening").formula("I").lambdify()
    times = np.array([0, 0.01, 0.010001, 0.03])
    expected = 1752 - 50000 * times - 0.02 * 1752 * (times > 0.01)
    assert level(Q=1752, t=times, theta=0) == pytest.approx(expected)


def test_a_name_in_find_is_its_closed_form_or_its_condition():
    values = derived("screening").instance.parameters | {"Q": 1500}
    explicit = derived("screening").formula("T")
    assert explicit.lambdify()(Q=1500) == pytest.approx(number(explicit, values), rel=1e-9)
    assert explicit.lambdify()(Q=1500, theta=0) == pytest.approx(0.98 * 1500 / 50000)
    assert "T" not in derived("screening").formula("profit").symbols

    implicit = derived("implicit").formula("t1")
    values = derived("implicit").instance.parameters | {"Q": 200, "t1": implicit.lambdify()(Q=200)}
    assert isinstance(implicit.expr, sp.Eq)
    assert implicit.expr.lhs.subs({s: values[n] for n, s in implicit.symbols.items()}) == (
        pytest.approx(0, abs=1e-7)
    )


def test_quadrature_agrees_with_an_independent_computation():
    model = derived("weibull-logistic")
    p = model.instance.parameters
    carried, _ = gallery_oracle.run_down(
        lambda t: p["alpha"] * p["k"] * t ** (p["k"] - 1),
        lambda t: p["a"] / (1 + p["b"] * np.exp(-p["g"] * t)),
        0,
        0.7,
    )
    assert model.formula("holding").lambdify()(T=0.7) == pytest.approx(p["h"] * carried, rel=1e-9)


def test_keywords():
    cost = derived("awkward-names").formula("N").lambdify()
    assert cost(T=1, lambda_=700) == cost(T=1, **{"lambda": 700}) != cost(T=1)
    assert cost(T=[[1], [2]], pi=[7, 8, 9]).shape == (2, 3)
    assert inspect.signature(cost).parameters["lambda_"].default == 750
    with pytest.raises(TypeError, match="no value for T"):
        cost(pi=3)
    with pytest.raises(TypeError, match="unknown keyword gama; did you mean gamma"):
        cost(T=1, gama=3)
    with pytest.raises(TypeError, match="by name"):
        cost(1)
    # The shape is that of the arguments, even of one that the formula does not hold.
    assert derived("backorders").formula("Q").lambdify()(T=1, t1=[0, 1]).tolist() == [1300, 1300]


def test_functions_stay_by_name_unless_closed():
    model = derived("darzanou-skouri")
    compact = model.formula("shortage_cost", when="mu <= t1", closed=False)
    assert compact.symbols["beta"] == sp.Function("beta")
    assert compact.expr.has(sp.Integral)
    assert not model.formula("shortage_cost", when="mu <= t1").expr.has(sp.Integral)


@pytest.mark.parametrize("quantity", ["total_cost", "curvature"])
def test_the_papers_general_formulas_take_any_functions(quantity):
    formula = ramp_sym.derive().formula(quantity, "M1", 2)
    assert formula.symbols["f"] == sp.Function("f")
    assert r"\beta" in sp.latex(formula.expr)
    example = {
        sp.Function("f"): sp.Lambda(x, 3 * sp.exp(4.5 * x)),
        sp.Function("beta"): sp.Lambda(x, sp.exp(-x / 5)),
    }
    concrete = formula.expr.subs(example).doit(integrals=False)
    values = ramp_sym.load_scenario().parameters | {"t1": 0.2, "theta": 0.5}
    expected = oracle.value(concrete, values, {})
    assert formula.lambdify()(t1=0.2, theta=0.5) == pytest.approx(expected, rel=1e-8)
    if quantity == "curvature":  # SymPy's own lambdify takes no integral over a triangle
        function = sp.lambdify(symbols := list(concrete.free_symbols), concrete, "scipy")
        assert function(*(values[s.name] for s in symbols)) == pytest.approx(expected)


def test_a_function_that_is_put_in_keeps_its_own_symbols():
    formula = ramp_sym.derive().formula("interest_earned", "M1", 2)
    Ie, p, u = formula.symbols["Ie"], formula.symbols["p"], sp.Symbol("u")
    for expr in (formula.expr, pickle.loads(pickle.dumps(formula.expr))):
        # x is the variable of the inner integral too.
        assert expr.subs(sp.Function("f"), sp.Lambda(u, x)).doit() == Ie * p * x * t1**2 / 2
    slope = formula.expr.diff(t1).subs(sp.Function("f"), sp.Lambda(x, x)).doit()
    assert slope == Ie * p * t1**2 / 2


def test_the_papers_slope_is_right_where_nothing_decays():
    paper = ramp_sym.derive()
    cost, slope = (paper.formula(name, "M2", 2).lambdify() for name in ("total_cost", "slope"))
    low, high = cost(t1=[0.35 - 1e-6, 0.35 + 1e-6], theta=0)
    assert slope(t1=0.35, theta=[0, 1e-12]) == pytest.approx((high - low) / 2e-6, rel=1e-6)
    assert paper.formula("demand").lambdify()(t=[0, 0.4]) == pytest.approx([3, 3 * np.exp(1.35)])


@pytest.mark.parametrize(
    ("source", "request_"),
    [
        (None, ("curvature", "M1", 1)),
        (EXAMPLES / "trapezoid.toml", ("holding_cost", None, 2)),
        (FILES["linked-credit"], ("cost; choose terms=credit",)),
    ],
)
def test_everything_pickles(source, request_):
    model = ramp_sym.derive(source)
    formula, point = model.formula(*request_), {"T": 0.5, "t1": 0.25}
    function = formula.lambdify()
    point = {name: value for name, value in point.items() if name in formula.symbols}
    parts = (
        ramp_sym.load_scenario(source),
        model,
        formula,
        formula.expr,
        function,
        function(**point),
    )
    scenario, again, copy, expr, other, value = pickle.loads(pickle.dumps(parts))
    assert scenario == parts[0]
    assert again.formula(*request_).expr == copy.expr == expr == formula.expr
    assert copy.lambdify()(**point) == other(**point) == value


@pytest.mark.parametrize(
    ("name", "request_", "cause"),
    [
        ("linked-credit", {"quantity": "cost"}, "choose terms=credit or terms=cash"),
        ("linked-credit", {"quantity": "holdng"}, "did you mean holding"),
        ("linked-credit", {"quantity": "theta"}, "choose from Q, holding"),
        ("linked-credit", {"quantity": "cost", "branch": 4}, "3 for `choose terms=cash`"),
        ("linked-credit", {"quantity": "cost", "choose": "terms=card"}, "takes credit or cash"),
        ("linked-credit", {"quantity": "cost", "pay": "M1"}, "no option pay"),
        ("linked-credit", {"quantity": "Q", "when": "T < dely"}, "did you mean delay"),
        ("linked-credit", {"quantity": "Q", "when": "T > 3"}, "no point"),
        ("linked-credit", {"quantity": "Q; cost"}, "one quantity"),
        ("backorders", {"quantity": "slope"}, "`slope T` or `slope t1`"),
        ("vendor-buyer", {"quantity": "slope n"}, "takes a continuous decision"),
    ],
)
def test_a_request_that_fits_nothing_says_why(name, request_, cause):
    with pytest.raises(ramp_sym.InputError, match=f"{name}.toml: .*{cause}"):
        derived(name).formula(**request_)


def test_a_parameter_of_the_other_sign_gives_the_right_value():
    model = ramp_sym.build_model(
        minimise="integral(max(x - m, 0), x, 0, T) + abs(k)*T",
        decide={"T": [0.1, 2]},
        where="k <= 5",
        parameters={"m": 0.5, "k": 2},
    )
    cost = pickle.loads(pickle.dumps(ramp_sym.derive(model).formula("objective").lambdify()))
    m, k = np.array([[0.5], [-1], [2]]), np.array([2, -3])
    assert cost(T=1, m=m, k=k) == pytest.approx(np.array([[0.125], [1.5], [0]]) + abs(k))
    assert cost(T=1, m=-1) == pytest.approx(3.5)
    assert np.isnan(cost(T=1, k=[5, 6])).tolist() == [False, True]


@pytest.mark.parametrize(
    ("quantity", "when", "expected"),
    [
        ("I", "t=ts", 1752 - 500),  # from before the jump
        ("I(ts)", None, 1752 - 500),
        ("I", "0 = t", 1752),
        ("I", "t = T", 0),
        ("I(0.02)", None, 0.98 * 1752 - 1000),
        ("I(T/2)", "ts < T/2", 0.49 * 1752),
    ],
)
def test_a_level_at_a_point(quantity, when, expected):
    formula = derived("screening").formula(quantity, when=when)
    assert formula.lambdify()(Q=1752, theta=0) == pytest.approx(expected)
    values = derived("screening").instance.parameters | {"Q": 1752, "theta": sp.Float("1e-7", 40)}
    assert number(formula, values) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("when", "time"), [("t = 0", 0), ("t = ts", 0.01)])
def test_the_change_of_a_level_at_the_end_of_a_stage(when, time):
    change = derived("screening").formula("ode I", when=when).lambdify()
    assert change(Q=1752, t=time) == pytest.approx(-(50000 + 175.2) * np.exp(-time / 10))


def test_a_function_takes_the_arguments_that_are_asked_for():
    model = ramp_sym.derive(
        ramp_sym.build_model(
            maximise="sales + share(1)",
            decide={"p": [1, 9]},
            define={"D(p)": "a - p^2", "sales": "p*D(p)", "share(p)": "p*sales"},
            parameters={"a": 90},
        )
    )
    a, p, z = sp.symbols("a p z", real=True)
    assert model.formula("D").latex == model.formula("D(p)").latex == "D(p) = a - p^{2}"
    assert model.formula("D(p)").lambdify()(p=3) == 81
    assert model.formula("D(z)").expr == a - z**2
    assert model.formula("D(2*a)").expr == a - 4 * a**2
    assert model.formula("share").expr == x * p * (a - p**2)  # both of its p are needed
    with pytest.raises(ramp_sym.InputError, match="D takes 1, not 2"):
        model.formula("D(p, a)")


def test_an_unknown_is_bracketed_by_its_region():
    """Continued past 0.8, the first formula of demand would refill the stock."""
    stages = [{"until": "T", "change": "2*min(t, 0.8) - 2"}]
    model = ramp_sym.build_model(
        minimise="T + 1/Q",
        decide={"Q": [0.2, 2]},
        find={"T": [0, 6]},
        levels={"I": {"stages": stages, "given": ["I(0) = Q", "I(T) = 0"]}},
    )
    cost, lots = (
        ramp_sym.derive(model).formula("objective").lambdify(),
        np.array([0.75, 0.96, 1.36]),
    )
    assert cost(Q=lots) == pytest.approx([0.5, 0.8, 1.8] + 1 / lots)
