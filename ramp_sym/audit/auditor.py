"""Check every equation of a manuscript against a model or a mark, and explain those that fail."""

from contextlib import suppress
from dataclasses import dataclass, replace

from sympy import exp

from ramp_sym.audit.checking import check
from ramp_sym.audit.correction import correct
from ramp_sym.audit.difference import difference, plain_difference, proportion
from ramp_sym.audit.equations import ALGEBRA_FAILURES, Outcome
from ramp_sym.audit.findings import Audit, EquationFinding
from ramp_sym.audit.identify import Guess
from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.marked_copy import marked_copy
from ramp_sym.audit.marks import SKIP, Mark
from ramp_sym.audit.merging import merged
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.series import agreeing_order
from ramp_sym.audit.sign_claims import sign_claim
from ramp_sym.audit.witness import counterexample
from ramp_sym.errors import InputError
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.notation.typeset import plain
from ramp_sym.progress import Progress
from ramp_sym.proof.budget import OutOfTime, time_limit
from ramp_sym.proof.decide import Decision, Verdict
from ramp_sym.proof.resolution import Unresolved

_WORTH_A_REPAIR, _WORTH_NAMING, _NEARLY_ALL = 0.15, 0.6, 0.9  # likeness to the closest quantity
_GAVE_UP = "not identified: the algebra failed, or ran out of time"


class NothingToCheck(InputError):
    pass


@dataclass(frozen=True)
class _Checked:
    equation: Equation
    mark: Mark | None
    outcome: Outcome
    guess: Guess | None = None


def _skipped(equation: Equation, reason: str) -> _Checked:
    return _Checked(equation, None, Outcome(Decision(Verdict.SKIPPED, reason)))


def _latex(equation: Equation, seconds: float) -> str:
    with suppress(Unreadable, InputError, OutOfTime), time_limit(seconds):
        return unparse(equation.tree)
    return ""


class _Auditor:
    def __init__(self, manuscript: Manuscript, seconds: float, signs: bool) -> None:
        self.subject, self.seconds, self.signs = manuscript.subject, seconds, signs
        self.reader = Reader(manuscript)
        self.identifier = self.subject.identifier(self.reader)

    def check(self, equation: Equation, identify: bool) -> _Checked:
        mark, guess = equation.mark, None
        if mark and mark.quantity == SKIP:
            return _skipped(equation, "marked skip")
        if mark is None:
            if not identify:
                return _skipped(equation, "not marked")
            try:
                with time_limit(self.seconds):
                    guess = self.identifier.guess(equation)
            except (Unreadable, Unresolved) as error:
                return _skipped(equation, f"not identified: {error}")
            except InputError:
                raise
            except (OutOfTime, *ALGEBRA_FAILURES):
                return _skipped(equation, _GAVE_UP)
            if guess is None or guess.likeness < _WORTH_A_REPAIR:
                return _skipped(equation, "not identified: it is close to no quantity of the model")
            mark = guess.mark
        return _Checked(equation, mark, check(self.reader, equation, mark, self.seconds), guess)

    def explain(self, checked: _Checked, refuted: set[Equation]) -> EquationFinding:
        equation, mark, outcome = checked.equation, checked.mark, checked.outcome
        at = outcome.trouble.at if outcome.trouble else equation.display.start
        likeness = "match" if outcome.verdict is Verdict.PROVED else "near miss"
        finding = EquationFinding(
            equation.tag,
            at.file,
            at.line,
            outcome.verdict,
            mark.name if mark else None,
            str(mark or ""),
            bool(mark and mark.erratum),
            likeness if checked.guess else None,
            outcome.decision.reason,
            at.column if outcome.trouble else None,
            _latex(equation, self.seconds),
            outcome.decision.conditions,
            typeset=self.subject.typesetter({}),
            rests_on=tuple(e.tag for e in outcome.claim.statement.uses) if outcome.claim else (),
        )
        is_claimed = not checked.guess or outcome.verdict is Verdict.PROVED
        if self.signs and is_claimed and (sign := sign_claim(outcome, self.seconds)):
            is_false = sign.verdict is Verdict.REFUTED
            notes = (finding.reason, "the sign after the formula is refuted" if is_false else "")
            finding = replace(finding, sign=sign, reason="; ".join(filter(None, notes)))
        if outcome.claim and outcome.claim.statement.is_identity and outcome.claim.statement.uses:
            # In an identity, a reader would take these letters for free symbols.
            tags = ", ".join(f"({used.tag})" for used in outcome.claim.statement.uses)
            finding = replace(finding, reason=finding.reason or f"it takes names from {tags}")
        if outcome.claim is None or outcome.failure is None:
            return finding
        claim, failure = outcome.claim, outcome.failure
        example = counterexample(outcome.decision, failure, claim.territory)
        sources = [f"({used.tag})" for used in claim.statement.uses if used in refuted]
        finding = replace(
            finding,
            reason=f"it uses {', '.join(sources)}, which is refuted" if sources else finding.reason,
            difference=plain_difference(failure),
            counterexample=self.subject.counterexample(example, failure.branch.choices),
        )
        if not outcome.wrong_label:
            fix = correct(outcome, self.seconds, search=not sources)
            finding = replace(
                finding, correction=fix, wrong_line=fix.at.line if fix and fix.at else None
            )
        with suppress(OutOfTime, *ALGEBRA_FAILURES), time_limit(self.seconds / 2):
            finding = replace(finding, difference=difference(claim.territory, failure))
            finding = _with_series_order(finding, outcome)
        if outcome.wrong_label:
            return finding
        if checked.guess:
            with suppress(OutOfTime, *ALGEBRA_FAILURES), time_limit(self.seconds / 2):
                return _as_near_miss(finding, checked.guess, outcome, inherited=bool(sources))
            return self.explain(_skipped(equation, _GAVE_UP), refuted)
        remark = ""
        with suppress(OutOfTime, Unresolved, *ALGEBRA_FAILURES), time_limit(self.seconds / 2):
            known = finding.correction is not None, bool(finding.reason)
            remark = claim.territory.remark(claim.obligations, *known)
        return replace(finding, reason="; ".join(filter(None, (finding.reason, remark))))


def _with_series_order(finding: EquationFinding, outcome: Outcome) -> EquationFinding:
    claim, failure, found = outcome.claim, outcome.failure, outcome.decision.counterexample
    assert claim is not None and failure is not None and found is not None
    rate = claim.subject.small_parameter
    if rate is None or finding.difference is None or rate not in finding.difference.free_symbols:
        return finding
    sides = [failure.branch.concrete(side) for side in (failure.printed, failure.expected)]
    order = agreeing_order(sides[0], sides[1], found.point, rate)
    if order is None:
        return finding
    # Almost any slip beside the rate vanishes with it, so order 0 is told only of a series.
    printed, derived = (any(power.has(rate) for power in side.atoms(exp)) for side in sides)
    if order == 0 and (printed or not derived):
        return replace(finding, series_order=0)
    note = f"it is right to order {order} in {rate}: the error is O({rate}^{order + 1})"
    return replace(
        finding, series_order=order, reason="; ".join(filter(None, (finding.reason, note)))
    )


def _as_near_miss(
    finding: EquationFinding, guess: Guess, outcome: Outcome, inherited: bool
) -> EquationFinding:
    """Nobody claimed that this equation is the quantity, so it takes a single slip to refute it."""
    assert outcome.claim is not None and outcome.failure is not None
    factor = proportion(outcome.claim.territory, outcome.failure)
    fix = finding.correction
    # A formula that only lacks a term may well be meant as that part of the quantity.
    slip = (
        fix and fix.local and factor is None and (fix.wrong_term or guess.likeness >= _NEARLY_ALL)
    )
    if slip or (guess.likeness >= _WORTH_NAMING and (inherited or finding.series_order)):
        return finding
    if factor is None and guess.likeness < _WORTH_NAMING:
        reason = "not identified: it is close to no quantity of the model"
        return EquationFinding(
            finding.tag, finding.file, finding.line, Verdict.SKIPPED, reason=reason
        )
    relation = "differs from it" if factor is None else f"is {plain(factor)} times it"
    reason = (
        f"the closest quantity is {finding.quantity}, and this {relation}; mark it if that is meant"
    )
    return replace(finding, verdict=Verdict.UNDECIDED, reason=reason, correction=None)


def _without_a_model(checked: _Checked) -> _Checked:
    """Nothing is refuted against a model that nobody named, and that most of the text is not of."""
    if checked.guess is None or checked.mark is None or checked.outcome.verdict is Verdict.PROVED:
        return checked
    if checked.guess.likeness < _WORTH_NAMING:
        return _skipped(checked.equation, "not identified: it is close to no quantity of the model")
    reason = (
        f"it is like the paper's {checked.mark.name}, but may belong to another model; "
        "name one with --model, or add --identify for the paper's"
    )
    return replace(checked, outcome=Outcome(Decision(Verdict.UNDECIDED, reason)))


def against_the_model(
    manuscript: Manuscript,
    identify: bool,
    is_asked_for: bool,
    seconds: float,
    progress: Progress,
    signs: bool,
) -> Audit:
    """`is_asked_for` says whether the user named the model."""
    equations = manuscript.equations
    auditor, results = _Auditor(manuscript, seconds, signs), []
    for equation in equations:
        results.append(auditor.check(equation, identify))
        progress(len(results), len(equations))
    matches = sum(result.outcome.verdict is Verdict.PROVED for result in results)
    if not is_asked_for and 2 * matches <= len(results):
        results = [_without_a_model(result) for result in results]
    refuted = {r.equation for r in results if r.outcome.verdict is Verdict.REFUTED}
    findings = tuple(auditor.explain(result, refuted) for result in results)
    if all(result.mark is None or result.guess for result in results) and all(
        finding.verdict is Verdict.SKIPPED for finding in findings
    ):
        first = findings[0]
        cause = f"nothing to check: no equation is marked, and ({first.tag}) is {first.reason}"
        raise NothingToCheck(cause, source=manuscript.source)
    claims = tuple(finding.sign for finding in findings if finding.sign)
    whole = merged(zip((equation.group for equation in equations), findings, strict=True))
    return Audit(manuscript.source, whole, (), claims, marked_copy(manuscript, findings))
