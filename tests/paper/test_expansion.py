"""The model file that `expand` prints has the optimum of its short scenario.

RAMP_SYM_SEEDS adds the slower examples.
"""

import os

import pytest
from support import BASE, DATA, EXAMPLES

import ramp_sym

pytestmark = pytest.mark.filterwarnings("ignore::ramp_sym.AssumptionWarning")
AWKWARD = {"beta": 0.2, "D": 3, "I": 4.5, "M": 0.5, "price": 2, "f": 1, "lambda": 0.1, "e": 2}
AWKWARD |= {"pi": 1.5, "f1": 1, "D_": 1, "decay": 0.3, "pay": 1, "total_cost": 1, "sum": 1, "u": 2}


def check(scenario, folder):
    path = folder / "expanded.toml"
    path.write_text(ramp_sym.expand(scenario), encoding="utf-8")
    short, long = ramp_sym.solve(scenario), ramp_sym.solve(path)
    assert long.objective == pytest.approx(short.total_cost, rel=1e-10)
    assert long.decisions["t1"] == pytest.approx(short.t1, rel=1e-6)


@pytest.mark.parametrize(
    "path",
    [*sorted(EXAMPLES.glob("*.toml")), DATA / "stored" / "reserved.toml"],
    ids=lambda p: p.stem,
)
def test_examples(path, tmp_path):
    if path.stem != "no_credit" and "RAMP_SYM_SEEDS" not in os.environ:
        pytest.skip("set RAMP_SYM_SEEDS for every example")
    check(path, tmp_path)


@pytest.mark.parametrize(
    "rates",
    [
        {"demand": "D*f*exp(I*t) + price*M + pi*e", "backlog": "exp(-beta*x)"},
        {
            "phases": [
                {"until": "M/u", "rate": "f1 + D_*t*exp(1)"},
                {"rate": "pay + sum*total_cost"},
            ],
            "backlog": "1/(1 + lambda*x)",
            "deterioration": "decay + theta",
        },
    ],
)
def test_parameters_with_the_models_own_names(rates, tmp_path):
    check(ramp_sym.scenario(**rates, **(BASE | AWKWARD)), tmp_path)
