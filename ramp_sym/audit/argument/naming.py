"""A statement with a name on its left: that is solved for, restated or defined."""

from contextlib import suppress
from dataclasses import replace

from sympy import Expr

from ramp_sym.audit.argument.chains import Chain
from ramp_sym.audit.argument.links import Attempt
from ramp_sym.audit.argument.odes import as_solution
from ramp_sym.audit.argument.optima import (
    as_a_root,
    at_the_optimum,
    bends_against,
    is_negative,
    put_in,
    unknown_behind,
)
from ramp_sym.audit.argument.recording import conclude, define
from ramp_sym.audit.argument.shapes import names_in
from ramp_sym.audit.argument.slips import Expected
from ramp_sym.audit.argument.verdicts import Reading, Role
from ramp_sym.audit.equations import undecided
from ramp_sym.audit.headings import Heading
from ramp_sym.audit.shapes import is_zero
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.elimination import are_equal
from ramp_sym.proof.functions import symbol


def _formula(chain: Chain) -> Expr | None:
    """The second side, with its names unfolded."""
    with suppress(Unreadable):
        statement = chain.ledger.statement(chain.link(1).equation)
        return statement.value(statement.formulas[1])
    return None


def _letters_behind(chain: Chain) -> frozenset[str]:
    formula = _formula(chain)
    return frozenset(x.name for x in (free_symbols(formula) if formula is not None else ()))


def _restated(chain: Chain, heading: Heading) -> Reading:
    """Another formula for a name may belong to a new case. That is no error."""
    cues, is_approximate = chain.step.cues, chain.signs[0] == "~"
    chain.ledger.release(heading.formals or ())
    is_the_same = cues.restates or (is_approximate and not cues.opens_a_case)
    attempt = chain.claim(None, Expected.LIKELY if is_the_same else Expected.PREMISE)
    if attempt and not attempt.is_settled and not is_approximate:
        chain.judged.clear()
    chain.follow(2)
    if attempt and attempt.holds and attempt.setting.is_conditional:
        conclude(chain)
    else:
        define(chain)
    return Reading(chain, Role.CLAIM if chain.first else Role.DEFINITION)


def _expected_of_a_root(chain: Chain, is_starred: bool) -> Expected:
    cues = chain.step.cues
    if cues.posits:
        return Expected.PERHAPS if is_starred else Expected.PREMISE
    return Expected.CLAIM if is_starred else Expected.LIKELY if cues.infers else Expected.PERHAPS


def _as_an_optimum(chain: Chain, attempt: Attempt, is_of_the_other_kind: bool) -> None:
    """A root proves neither "minimum" nor "maximum"."""
    if is_of_the_other_kind:
        other = "maximum" if chain.step.cues.bend > 0 else "minimum"
        outcome = undecided(f"the slope vanishes there, but at a {other}", attempt.outcome.claim)
    else:
        outcome = attempt.outcome.noting("the formula is checked, not the kind of optimum")
    chain.judged[-1] = chain.judged[-1]._replace(attempt=replace(attempt, outcome=outcome))


def _solved_for(chain: Chain, heading: Heading) -> Reading | None:
    ledger, cues, name = chain.ledger, chain.step.cues, heading.name
    is_starred, x = name.endswith("*"), unknown_behind(ledger, name)
    if heading.formals and not (is_starred or cues.optimises):
        return None
    written = names_in(chain.sides[1]) | _letters_behind(chain)
    if x.name in written:
        return None
    is_optimum = is_starred or (cues.optimises and cues.infers)
    settings = [
        *at_the_optimum(ledger, name),
        *as_a_root(ledger, name, written, cues.cited, is_optimum),
    ]
    if ledger.defines(name) and not chain.step.is_one_sign:  # only a new root may be meant
        old = ledger.meaning(ledger.definitions(name)[-1]).body
        settings = [s for s in settings if not are_equal(s.given.values[name].body, old)]
    may_be_negative = chain.step.is_one_sign or not written or x.name in ledger.signed
    if (formula := _formula(chain)) is not None:
        met = put_in(ledger, name, formula, cues.cited, is_optimum)
        settings += (own for own in met if may_be_negative or not is_negative(formula))
    if heading.formals:
        settings = [s.as_function(name, tuple(map(symbol, heading.formals))) for s in settings]
    attempt = chain.claim(settings, _expected_of_a_root(chain, is_starred))
    is_sought = (
        is_starred or cues.infers or any(x in condition.unknowns for condition in ledger.conditions)
    )
    if attempt and not (attempt.is_settled or is_sought):
        chain.judged.clear()
    if not chain.judged:
        return None
    if attempt and attempt.holds and cues.bend and formula is not None:
        _as_an_optimum(chain, attempt, bends_against(ledger, name, formula, cues.bend))
    chain.follow(2)
    if name != x.name or heading.formals:
        define(chain, is_anew=True)
    elif not chain.step.is_one_sign:  # the letter may be a variable again later on
        conclude(chain, frozenset([x]))
    return Reading(chain, Role.CLAIM)


def _defined(chain: Chain, heading: Heading) -> Reading:
    chain.ledger.release(heading.formals or ())
    chain.follow(2)
    define(chain)
    chain.example.given.pop(symbol(heading.name), None)
    return Reading(chain, Role.DEFINITION)


def _is_one_value(chain: Chain, heading: Heading) -> bool:
    """After C(Q) = …, the C(M) of a known M is one value. C(r) with a new r defines it again."""
    ledger, formals = chain.ledger, heading.formals or ()
    is_used = not names_in(chain.sides[1]).isdisjoint(formals)
    if formals == ledger.formals_of(heading.name):
        return not is_used and any(ledger.defines(x) or ledger.constrains(x) for x in formals)
    is_known = any(x in ledger.seen - ledger.variables or x.endswith("*") for x in formals)
    return bool(formals) and not (is_used and (chain.step.cues.posits or not is_known))


def by_its_name(chain: Chain, heading: Heading) -> Reading | None:
    """None if the left side is a formula like any other."""
    name, formals = heading.name, heading.formals or ()
    if reading := as_solution(chain, heading):
        return reading
    if chain.ledger.defines(name):
        if _is_one_value(chain, heading) or is_zero(chain.sides[1]):
            return None
        is_of_a_new_case = name.endswith("*") and not chain.attempts(1)[1][-1].holds
        return (is_of_a_new_case and _solved_for(chain, heading)) or _restated(chain, heading)
    if not formals and name in _letters_behind(chain):
        return None
    return _solved_for(chain, heading) or _defined(chain, heading)
