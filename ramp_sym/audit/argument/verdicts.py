"""From what was made of each statement to the findings."""

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from enum import StrEnum

from ramp_sym.audit.argument.chains import Chain, Judged
from ramp_sym.audit.argument.ledger import View
from ramp_sym.audit.argument.links import Attempt, joined
from ramp_sym.audit.difference import difference, plain_difference
from ramp_sym.audit.equations import ALGEBRA_FAILURES, GRAVITY
from ramp_sym.audit.findings import ClaimFinding, Correction, EquationFinding, NumberFinding
from ramp_sym.audit.left_side import left_side
from ramp_sym.audit.overview import POSITIVE_LETTERS
from ramp_sym.audit.witness import counterexample
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.proof.budget import OutOfTime, time_limit
from ramp_sym.proof.conditions import without_implied
from ramp_sym.proof.decide import Verdict


class Role(StrEnum):
    DEFINITION = "definition"
    PREMISE = "premise"
    CLAIM = "claim"


@dataclass
class Reading:
    chain: Chain
    role: Role | None
    reason: str = ""
    number: NumberFinding | None = None
    sign: Attempt | None = None  # on a last `> 0`
    is_tentative: bool = False  # nothing but a correction shows that it is a claim


def _listed(tags: list[str]) -> str:
    return ", ".join(f"({tag})" for tag in dict.fromkeys(tags))


def _verdict(judged: Judged, slips: dict[str, str]) -> tuple[Verdict, str]:
    """`slips` has, for each statement with a slip in it or behind it, the tag of that slip."""
    attempt, ledger = judged.attempt, judged.link.ledger
    verdict, reason = attempt.outcome.verdict, attempt.outcome.decision.reason
    if not attempt.holds:
        return verdict, reason
    own = judged.link.step.equation.tag
    sources = [slips[tag] for tag in attempt.tags if slips.get(tag, tag) != tag]
    if judged.is_inherited or sources:
        sources += [tag for tag in (*attempt.tags, own) if tag in slips] or [own]
        return Verdict.UNDECIDED, f"it inherits the slip in {_listed(sources[:1])}"
    if attempt.order:
        x, order = attempt.order
        note = f"it is right to order {order} in {x}: the error is O({x}^{order + 1})"
        return (Verdict.APPROXIMATE if verdict is Verdict.PROVED else verdict), note
    cut = [tag for tag in attempt.tags if tag in ledger.approximations]
    if verdict is Verdict.PROVED and (attempt.setting.view is View.APPROXIMATED or cut):
        source = _listed(cut or list(ledger.differing[View.APPROXIMATED].values()))
        return Verdict.APPROXIMATE, f"it follows from the approximation {source}"
    return verdict, "; ".join(filter(None, (attempt.setting.note, reason)))


def _correction(chain: Chain, judged: Judged) -> Correction:
    """Of the chain as far as it holds, without a name on its left."""
    assert judged.attempt.slip is not None
    if judged.link.sign not in "=~":
        return judged.attempt.slip.correction
    later = [j for j in chain.judged if j.place > judged.place]
    end = next((j.place for j in later if not j.attempt.holds or j.is_inherited), len(chain.sides))
    start = int(chain.step.equation.heading is not None and left_side(chain.sides[0]) is not None)
    signs = chain.signs[start : end - 1]
    whole = joined(chain.step.equation, chain.sides[start:end], signs)
    return replace(judged.attempt.slip.correction, formula=unparse(whole.tree))


def _explained(finding: EquationFinding, chain: Chain, judged: Judged) -> EquationFinding:
    outcome = judged.attempt.outcome
    claim, failure = outcome.claim, outcome.failure
    if claim is None or failure is None or outcome.decision.counterexample is None:
        return finding
    example = counterexample(outcome.decision, failure, claim.territory)
    finding = replace(finding, counterexample=example, difference=plain_difference(failure))
    if judged.attempt.slip is None:
        return finding
    fix = _correction(chain, judged)
    with suppress(OutOfTime, *ALGEBRA_FAILURES), time_limit(chain.seconds / 4):
        finding = replace(finding, difference=difference(claim.territory, failure))
    return replace(finding, correction=fix, wrong_line=fix.at.line if fix.at else None)


def _sign(reading: Reading) -> ClaimFinding | None:
    if reading.sign is None:
        return None
    outcome, chain = reading.sign.outcome, reading.chain
    about, text = f"({chain.step.equation.tag})", f"the formula {chain.signs[-1]} 0"
    if outcome.claim is None or outcome.failure is None:
        return ClaimFinding(about, text, outcome.verdict, outcome.decision.reason)
    example = counterexample(outcome.decision, outcome.failure, outcome.claim.territory)
    evidence = f"{outcome.decision.reason}: it is {example.derived} at {example}"
    return ClaimFinding(about, text, outcome.verdict, evidence, counterexample=asdict(example))


def finding_of(reading: Reading, blank: EquationFinding, slips: dict[str, str]) -> EquationFinding:
    chain, role = reading.chain, reading.role and str(reading.role)
    finding = replace(blank, role=role, reason=reading.reason, sign=_sign(reading))
    if not chain.judged:
        return finding
    verdicts = [(*_verdict(judged, slips), judged) for judged in chain.judged]
    verdict, reason, worst = min(verdicts, key=lambda entry: GRAVITY.index(entry[0]))
    tags = (tag for judged in chain.judged for tag in judged.attempt.tags if tag != blank.tag)
    finding = replace(finding, verdict=verdict, reason=reason, rests_on=tuple(dict.fromkeys(tags)))
    if verdict not in (Verdict.PROVED, Verdict.APPROXIMATE):
        return _explained(finding, chain, worst)
    conditions = (c for judged in chain.judged for c in judged.attempt.outcome.decision.conditions)
    kept = (c for c in without_implied(conditions) if not chain.ledger.is_plainly_true(c))
    reasons = dict.fromkeys((*(reason for _, reason, _ in verdicts), POSITIVE_LETTERS))
    order = worst.attempt.order
    return replace(
        finding,
        reason="; ".join(filter(None, reasons)),
        conditions=tuple(kept),
        series_order=order[1] if order else None,
    )
