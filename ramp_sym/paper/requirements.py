"""What makes a scenario possible, and what the paper assumes beyond that."""

from itertools import pairwise

from sympy import Add, Max, Min, S

from ramp_sym.model.model import Requirement
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.symbols import M1, M2, PARAMETERS, Cp, T, c2, c4, r, t, theta, x
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.integrals import split_constant


def requirements(model: Rates) -> list[Requirement]:
    """A scenario that fails one of these has no meaning, and is refused."""
    used = [
        name for name in PARAMETERS if name not in ("mu", "theta") or symbol(name) in model.symbols
    ]
    checks = [Requirement(T, "T", "T must be positive", strict=True)]
    checks += [Requirement(symbol(n), n, f"{n} must not be negative") for n in used if n != "T"]
    checks += [
        Requirement(1 - r, "r", "r must be below 1", strict=True),
        Requirement(M2 - M1, "M1", "M1 must not exceed M2"),
    ]
    for low, high in pairwise(model.edges):
        if low != 0 or high not in (T, symbol("mu")):
            about = str(high if low == 0 else low)
            failure = (
                f"{high} must not be negative" if low == 0 else f"{low} must not exceed {high}"
            )
            # A phase may start past T. That row stays, as the codes of later problems are public.
            margin, is_lifted = (S.One, True) if high == T else (high - low, False)
            checks.append(Requirement(margin, about, failure, strict=is_lifted))
    for (rate, _), (low, high) in zip(model.phases, pairwise(model.edges), strict=True):
        span = low, Min(high, T) if low == 0 else Max(low, T) if high == T else high
        if not (model.is_ramp and high == T):  # f(μ) is covered by the phase before
            checks.append(Requirement(rate, "demand", "demand must not be negative", span=span))
    cycle, backlog = (S.Zero, T), model.backlog.xreplace({x: t})
    checks += [
        Requirement(backlog, "backlog", "the backlog rate must not be negative", span=cycle),
        Requirement(1 - backlog, "backlog", "the backlog rate must not exceed 1", span=cycle),
    ]
    if model.deterioration != theta:
        failure = "the deterioration rate must not be negative"
        checks.append(Requirement(model.deterioration, "deterioration", failure, span=cycle))
    return checks + [
        Requirement(
            power + 1, about, f"{about} grows too fast at t = 0 to be integrated", strict=True
        )
        for about, rate in (
            ("demand", model.phases[0].rate),
            ("deterioration", model.deterioration),
        )
        for term in Add.make_args(rate)
        for base, power in [split_constant(term, t)[1].as_base_exp()]
        if base == t and not power.is_nonnegative and t not in power.free_symbols
    ]


def paper_assumptions(model: Rates) -> list[Requirement]:
    """Sections 2.1 and 2.2. The solver needs none of these, so a failure is only a warning."""
    cycle, backlog = (S.Zero, T), model.backlog.xreplace({x: t})
    change = backlog.diff(t)
    checks = [
        Requirement(c4 - Cp, "c4", "c4 is below Cp, so losing a sale is cheaper than making it"),
        Requirement(backlog.xreplace({t: S.Zero}) - 1, "backlog", "beta(0) is not 1"),
        Requirement(-change, "backlog", "beta rises with the waiting time", span=cycle),
        Requirement(
            c2 * backlog + (c2 * T + Cp) * change,
            "backlog",
            "c2*beta + (c2*T + Cp)*beta' is negative (assumption 2)",
            span=cycle,
        ),
    ]
    for last in model.breaks[-1:]:
        failure = f"{last} exceeds T, so the cycle ends before demand reaches its last phase"
        checks.append(Requirement(T - last, str(last), failure))
    if t not in model.deterioration.free_symbols:
        failure = "the deterioration rate is not below 1"
        checks.append(Requirement(1 - model.deterioration, "theta", failure, strict=True))
    return checks
