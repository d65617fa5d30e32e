"""The paper's claims that are identities: solutions, continuity, kinks and a special case."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from sympy import Expr, S

from ramp_sym.audit.findings import ClaimFinding
from ramp_sym.notation.typeset import plain
from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.audit.territory import KNOWN_VALUES, POSITIVE
from ramp_sym.paper.claims.signs import certified, prove_positive
from ramp_sym.paper.derivation import derivation_of
from ramp_sym.paper.orderings import branches, ordering_chain
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.style import typeset
from ramp_sym.paper.symbols import M1, M2, I, Ic, Ie, M, T, mu, r, t, t1
from ramp_sym.proof.calculus import differentiate
from ramp_sym.proof.decide import Verdict
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.order import Chain, Relation, chains, increasing


def _vanishing(about: str, statement: str, residuals: Iterable[Expr], how: str) -> ClaimFinding:
    form, checked = NormalForm(POSITIVE, KNOWN_VALUES), list(residuals)
    if checked and all(map(form.vanishes, checked)):
        evidence = f"{how} The normal form of each difference ({len(checked)}) is exactly 0."
        return ClaimFinding(about, statement, Verdict.PROVED, evidence)
    return ClaimFinding(about, statement, Verdict.UNDECIDED, "a difference does not reduce to 0")


def _neighbours(chain: Chain, a: Expr, b: Expr) -> bool:
    return abs(chain.points.index(a) - chain.points.index(b)) == 1


def _solution_claims() -> Iterator[ClaimFinding]:
    derivation = derivation_of(Rates())
    frame = increasing(S.Zero, mu, T) + increasing(S.Zero, t, T) + increasing(S.Zero, t1, T)
    levels = {c: derivation.quantity("inventory", c) for c in chains([S.Zero, mu, t1, t, T], frame)}
    for about, ode, side in (("3.1", "stock_ode", -1), ("3.2", "shortage_ode", 1)):
        own = {chain: level for chain, level in levels.items() if chain.compare(t, t1) == side}
        changes = {
            c: derivation.quantity(ode, c).xreplace({I(t): level}) for c, level in own.items()
        }
        residuals = [differentiate(own[chain], t) - change for chain, change in changes.items()]
        residuals += [v.xreplace({t: t1}) for c, v in own.items() if _neighbours(c, t, t1)]
        how = (
            "On each side of mu, the solution is put into the equation and the boundary condition."
        )
        yield _vanishing(about, f"the solution satisfies ({about}) and I(t1) = 0", residuals, how)
    sides: dict[Chain, list[Expr]] = {}
    for chain, level in levels.items():
        if _neighbours(chain, t, mu):
            sides.setdefault(chain.only([t1, mu]), []).append(level.xreplace({t: mu}))
    how = "The solutions before and after mu are compared at mu, for t1 on either side."
    yield _vanishing(
        "3.1, 3.2", "I(t) is continuous at mu", (a - b for a, b in sides.values()), how
    )


def _breakpoint_claims(pay: str, about: str, remark: str) -> Iterator[ClaimFinding]:
    derivation, date = derivation_of(Rates()), PAYMENTS[pay][M]
    for left, right in pairwise(branches(Rates(), ordering_chain(Rates(), "i"), pay)):
        drop = {
            name: (
                derivation.quantity(name, left.chain, pay)
                - derivation.quantity(name, right.chain, pay)
            ).xreplace({t1: left.high})
            for name in ("total_cost", "slope")
        }
        name = f"TC{pay[1]}"
        how = f"{name},{left.number} and {name},{right.number} are compared at t1 = {left.high}."
        yield _vanishing(about, f"{name} is continuous at {left.high}", [drop["total_cost"]], how)
        if left.high == date:
            size = to_expr(NormalForm(POSITIVE)(constants_outside(drop["slope"])))
            order = [
                Relation(a, "<", b) for a, b in pairwise(left.chain.only([S.Zero, mu, date]).points)
            ]
            proof = prove_positive(size, [*order, Relation(S.Zero, "<", mu)])
            statement = f"{name} is not differentiable at {date} > 0: its slope drops there"
            yield certified(remark, statement, "the drop", proof)


def _special_case() -> ClaimFinding:
    """Section 6: a linear ramp, complete backlogging and no credit."""
    model = Rates.with_ramp(symbol("D0") * t, S.One)
    derivation, no_credit = derivation_of(model), dict.fromkeys((M1, M2, r, Ie, Ic), S.Zero)
    times = Chain((S.Zero, M1, M2, mu, T))
    brackets = [
        (
            derivation.compact("slope", b.chain, "M2")
            / derivation.quantity("demand", b.chain.after(t1, t)).xreplace({t: t1})
        ).xreplace(no_credit)
        for b in branches(model, times, "M2")[1:]
    ]
    bracket, given = brackets[0], [Relation(S.Zero, "<", T), Relation(S.Zero, "<=", t1)]
    signs = (-bracket.xreplace({t1: S.Zero}), bracket.xreplace({t1: T}), differentiate(bracket, t1))
    proved = NormalForm().vanishes(bracket - brackets[1]) and all(
        prove_positive(s, given) for s in signs
    )
    statement = (
        "with f = D0*t, beta = 1 and no credit, one first-order condition is left, with one root"
    )
    evidence = (
        f"On both sides of mu the slope is D(t1) times {plain(bracket)}. Certificates show that "
        "this is negative at 0, positive at T and increasing, so the best t1 depends on neither "
        "mu nor D0. The models that the paper cites for this case were not consulted."
    )
    if not proved:
        return ClaimFinding("section 6", statement, Verdict.UNDECIDED, "no proof was found")
    return ClaimFinding("section 6", statement, Verdict.PROVED, evidence, f"{typeset(bracket)} = 0")


def structure_claims() -> Iterator[ClaimFinding]:
    yield from _solution_claims()
    yield from _breakpoint_claims("M1", "4.11", "Remark 4.1")
    yield from _breakpoint_claims("M2", "4.28", "Remark 4.2")
    yield _special_case()
