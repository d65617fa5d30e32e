"""What is said of a link that holds in no setting. Most such links are no slips."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ramp_sym.audit.argument.ledger import View
from ramp_sym.audit.argument.links import Attempt, Link
from ramp_sym.audit.argument.obstacles import obstacles
from ramp_sym.audit.argument.shapes import has_operator, names_in
from ramp_sym.audit.argument.slips import Expected, Slip, smallest_slip
from ramp_sym.audit.correction import correct
from ramp_sym.audit.left_side import lone_name
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.decide import Verdict
from ramp_sym.proof.functions import symbol

_DOES_NOT_FOLLOW = "it does not follow from what was read"
_MOST_REPAIRS = 4  # settings in which a correction is looked for


def _is_to_be_solved(link: Link, attempt: Attempt) -> bool:
    """Whether it reads as an equation for its letters, as f(1) = 3 and 2x + 3 = 7x do."""
    failure, setting = attempt.outcome.failure, attempt.setting
    assert failure is not None
    if link.sign != "=" or setting.given.cut:
        return False
    left, right = free_symbols(failure.expected), free_symbols(failure.printed)
    if left and not names_in(link.right):  # or its numbers are data that were not read
        return True
    if setting.is_conditional or has_operator(link.left):
        return False
    cues = link.step.cues
    if cues.generalises or (cues.expands and not link.ledger.conditions):
        return False
    word = lone_name(link.left)
    is_a_letter = word is not None and not link.ledger.defines(word.name)
    if word and is_a_letter and symbol(word.name) in right and cues.infers:
        return False  # a definition is turned round, as in T = Q/D after Q = DT
    is_first = link.left is link.step.equation.tree.children[0].children[0]
    is_named = any(map(link.ledger.defines, names_in(link.left) | names_in(link.right)))
    return is_a_letter or (
        is_first and not is_named and bool(left | right) and not len(left & right) > 1
    )


def _barred(link: Link, attempt: Attempt) -> frozenset[str]:
    """The other unknowns, which the correction of a root must not bring in."""
    word, ledger = lone_name(link.left), link.ledger
    if word is None or word.name not in attempt.setting.given.values:
        return frozenset()
    stem = re.sub(r"[_\d*].*", "", word.name)
    siblings = (name for name in ledger.seen if re.sub(r"[_\d*].*", "", name) == stem)
    return frozenset({*siblings, *ledger.variables} - names_in(link.right))


def _repaired(link: Link, attempt: Attempt, expected: Expected, mirror: bool) -> Iterator[Attempt]:
    if link.sign not in "=~":
        if other_sign := correct(attempt.outcome, link.seconds):
            yield replace(attempt, slip=Slip(other_sign, link.right, 1))
        return
    if slip := smallest_slip(attempt.outcome, expected, link.seconds / 2, _barred(link, attempt)):
        yield replace(attempt, slip=slip)
    if mirror and not (slip and slip.change == 1) and not attempt.setting.given.cut:
        turned = replace(link, left=link.right, right=link.left).attempt(attempt.setting)
        is_refuted = turned.outcome.verdict is Verdict.REFUTED
        if is_refuted and (slip := smallest_slip(turned.outcome, expected, link.seconds / 2)):
            yield replace(turned, slip=slip, is_mirrored=True)


def _distinct(refuted: list[Attempt]) -> list[Attempt]:
    """Without those that differ from an earlier one only by inequalities."""
    found: dict[object, Attempt] = {}
    for attempt in refuted:
        failure = attempt.outcome.failure
        assert failure is not None
        found.setdefault((failure.printed, failure.expected), attempt)
    return list(found.values())[:_MOST_REPAIRS]


def settled(
    link: Link, attempts: list[Attempt], expected: Expected, mirror: bool = False
) -> Attempt:
    """Refuted only with a small correction. With `mirror`, that may be in the first side."""
    if attempts[-1].holds:
        return attempts[-1]
    refuted = [a for a in attempts if a.outcome.verdict is Verdict.REFUTED]
    refuted = [a for a in refuted if a.setting.view is not View.PRINTED and not a.setting.beside]
    if not refuted:
        return next((a for a in attempts if a.outcome.claim), attempts[0])
    claims = [attempt for attempt in refuted if not _is_to_be_solved(link, attempt)]
    obstacle, repairs = next(obstacles(link, attempts, refuted[0]), ""), list[Attempt]()
    for attempt in _distinct(claims) if expected > Expected.PREMISE and not obstacle else ():
        if attempt is refuted[0] or not any(obstacles(link, attempts, attempt)):
            repairs += _repaired(link, attempt, expected, mirror)
        if any(a.slip and a.slip.change == 1 for a in repairs):
            break
    if repairs:
        return min(repairs, key=lambda attempt: attempt.slip.change if attempt.slip else 0)
    last = refuted[-1]
    decision = replace(last.outcome.decision, verdict=Verdict.UNDECIDED, reason="")
    outcome = replace(last.outcome, decision=decision).noting(_DOES_NOT_FOLLOW, obstacle)
    return replace(last, outcome=outcome, is_a_condition=not claims)
