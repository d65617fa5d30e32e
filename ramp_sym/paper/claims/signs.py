"""The paper's claims on signs: of the slope at the ends, and of the curvature at a root."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from sympy import Expr, Integral, Mul, S, exp

from ramp_sym.audit.findings import ClaimFinding
from ramp_sym.notation.term_order import is_negative
from ramp_sym.notation.typeset import joined, plain
from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.audit.territory import KNOWN_VALUES
from ramp_sym.paper.claims.counterexample import negative_curvature
from ramp_sym.paper.derivation import derivation_of
from ramp_sym.paper.orderings import Branch, paper_branch
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.statements import hypotheses, paper_statements
from ramp_sym.paper.style import typeset
from ramp_sym.paper.symbols import M, T, f, t, t1, x
from ramp_sym.proof.certificate import Certificate, Fact, Term, find_certificate
from ramp_sym.proof.decide import Verdict
from ramp_sym.proof.functions import Arbitrary, calls_in
from ramp_sym.proof.integrals import peel
from ramp_sym.proof.order import Relation


def _facts(target: Expr, given: Iterable[Relation]) -> list[Fact]:
    """The hypotheses at the arguments that the target uses, and what follows at once."""
    arguments = {
        variable: sorted({c.args[0] for c in calls_in(target) if c.stem == stem}, key=str)
        for variable, stem in ((x, "beta"), (t, "f"))
    }
    facts = []
    for low, sign, high in (*hypotheses(paper_statements()["assumptions"]), *given):
        margin = high - low
        places = [{v: a} for v in arguments if v in margin.free_symbols for a in arguments[v]]
        if places or not margin.free_symbols & set(arguments):
            facts += [Fact(margin.xreplace(place), sign == "<") for place in places or [{}]]

    def positive(expr: Expr) -> Certificate | None:
        return find_certificate(expr, [fact for fact in facts if not fact.expr.has(Arbitrary)])

    for power in sorted(target.atoms(exp), key=str):
        if proof := positive(power.exp):
            facts.append(Fact(power - 1, proof.strict))
    for integral in sorted(target.atoms(Integral), key=str):
        integrand, variable, low, high = peel(integral)
        if integrand == f(variable) and low == 0 and (proof := positive(high)):
            facts.append(Fact(integral, proof.strict))
    return facts


def prove_positive(target: Expr, given: Iterable[Relation]) -> Certificate | None:
    """Under the paper's assumptions and these."""
    target = target.xreplace(dict(KNOWN_VALUES))
    certificate = find_certificate(target, _facts(target, given))
    return certificate if certificate and certificate.strict else None


def _factors(term: Term) -> list[Expr]:
    """A negative quantity stays with its minus sign: c4·(-β'), not -c4·β'."""
    front = Mul.make_args(-term.multiplier if is_negative(term.multiplier) else term.multiplier)
    falling = [g for g in front if isinstance(g, Arbitrary) and g.stem == "beta" and g.order == 1]
    rest = Mul(*(g for g in front if g not in falling))
    return [*[rest] * (rest != 1), *(-g for g in falling), *term.factors[1:]]


def certified(about: str, statement: str, name: str, proof: Certificate | None) -> ClaimFinding:
    if proof is None:
        return ClaimFinding(about, statement, Verdict.UNDECIDED, "no certificate was found")

    def product(term: Term, latex: bool) -> str:
        show = typeset if latex else plain
        texts = [
            (joined(typeset.bracketed(g)) if latex else f"({plain(g)})")
            if g.is_Add or is_negative(g)
            else show(g)
            for g in _factors(term)
        ]
        return (" " if latex else "*").join(texts) or "1"

    evidence = (
        f"{name} = {' + '.join(product(term, False) for term in proof.terms)}. "
        "By the hypotheses no factor is negative, and those of one term are all positive."
    )
    latex = " + ".join(product(term, True) for term in proof.terms) + " > 0"
    return ClaimFinding(about, statement, Verdict.PROVED, evidence, latex)


def _per_unit_of_demand(quantity: str, branch: Branch) -> Expr:
    derivation = derivation_of(Rates())
    demand = derivation.demand_at_stock_out(branch.chain)
    whole = derivation.compact(quantity, branch.chain, branch.pay, at_root=True)
    return whole.func(*(term / demand for term in whole.args)) if whole.is_Add else whole / demand


def _range(branch: Branch) -> list[Relation]:
    date = PAYMENTS[branch.pay][M]
    cycle = [Relation(S.Zero, "<", t1), Relation(t1, "<=", T), Relation(S.Zero, "<", T)]
    return cycle + [Relation(date, "<=", t1)] * (branch.chain.compare(date, t1) == -1)


def _prove_curvature(branch: Branch, texts: Iterable[str]) -> Certificate | None:
    given = [relation.replace(PAYMENTS[branch.pay]) for relation in hypotheses(texts)]
    return prove_positive(_per_unit_of_demand("curvature", branch), [*given, *_range(branch)])


@cache
def sufficient_condition(
    branch: Branch, needs_more: bool = False
) -> tuple[list[Relation], Certificate] | None:
    """The least that, added to the paper's assumptions, is proved to make a root a minimum.

    `needs_more` says that a counterexample has shown the assumptions alone not to be enough.
    """
    additions = paper_statements()["sufficient"]
    for texts in additions if needs_more else [(), *additions]:
        if proof := _prove_curvature(branch, texts):
            return [relation.replace(PAYMENTS[branch.pay]) for relation in hypotheses(texts)], proof
    return None


def _curvature_claim(entry: Mapping[str, Any]) -> ClaimFinding:
    about, branch = entry["about"], paper_branch(entry["pay"], entry["branch"])
    name = f"TC{branch.pay[1]},{branch.number}"

    def statement(given: str) -> str:
        claim = f"a root of the slope of {name} is a minimum"
        return f"{claim}, if {given}" if given else claim

    claimed, texts = statement(entry.get("given", "")), entry.get("hypotheses", [])
    everything = hypotheses([*paper_statements()["assumptions"], *texts])
    recorded = entry.get("counterexample")
    found = negative_curvature(branch, everything, recorded) if recorded else None
    if found is None:
        return certified(about, claimed, f"{name}''/D(t1)", _prove_curvature(branch, texts))
    values = ", ".join(f"{k} = {v}" for k, v in (found["parameters"] | found["functions"]).items())
    evidence = (
        f"With {values}, every hypothesis holds on all of [0, T]. The slope has the root "
        f"t1 = {found['t1']:.7g} on this branch, and the curvature there is "
        f"{found['curvature']:.5g}: a maximum."
    )
    instead = []
    if condition := sufficient_condition(branch, needs_more=True):
        given = " and ".join(
            f"{plain(high)} >{'=' * (s == '<=')} {plain(low)}" for low, s, high in condition[0]
        )
        instead.append(certified(about, statement(given), f"{name}''/D(t1)", condition[1]))
    return ClaimFinding(about, claimed, Verdict.REFUTED, evidence, "", found, tuple(instead))


def _end_claims(entry: Mapping[str, Any]) -> Iterator[ClaimFinding]:
    branch = paper_branch(entry["pay"], entry["branch"])
    bracket, date = _per_unit_of_demand("slope", branch), PAYMENTS[branch.pay][M]
    given = [Relation(S.Zero, "<=", date), Relation(date, "<", T), Relation(S.Zero, "<", T)]
    name = f"TC{branch.pay[1]},{branch.number}'"
    # The paper lets f vanish at 0, as a linear ramp does. Then only the bracket is negative.
    low = prove_positive(-bracket.xreplace({t1: S.Zero}), given)
    yield certified(entry["about"], f"{name}(0) < 0, where f(0) > 0", f"-{name}(0)/f(0)", low)
    high = prove_positive(bracket.xreplace({t1: T}), given)
    yield certified(entry["about"], f"{name}(T) > 0", f"{name}(T)/f(T)", high)


def sign_claims() -> Iterator[ClaimFinding]:
    for entry in paper_statements()["end_signs"]:
        yield from _end_claims(entry)
    yield from map(_curvature_claim, paper_statements()["curvatures"])
