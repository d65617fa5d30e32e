"""A verdict must hold however a careful reader takes the text."""

from itertools import combinations

from ramp_sym.audit.cautions import cautions
from ramp_sym.audit.doubts import Standing
from ramp_sym.audit.equations import Outcome, judge_again, undecided
from ramp_sym.audit.rounding import to_the_digits_shown
from ramp_sym.proof.decide import Verdict

_MOST_DOUBTS = 4  # of which every combination is tried


def on_every_reading(outcome: Outcome, seconds: float) -> Outcome:
    assert outcome.claim is not None
    first, is_refuted = outcome.claim.statement, outcome.verdict is Verdict.REFUTED
    noted = [*first.noted, *cautions(outcome)]
    doubts = [doubt for doubt in noted if is_refuted or doubt.standing is Standing.NEITHER]
    unsettled = [doubt for doubt in doubts if not doubt.can_follow]
    may_stand = all(doubt.standing is not Standing.NEITHER for doubt in unsettled)
    open_ones = [doubt for doubt in doubts if doubt.can_follow]
    sizes = range(1, len(open_ones) + 1) if len(open_ones) <= _MOST_DOUBTS else (1, len(open_ones))
    for taken in (taken for size in sizes for taken in combinations(open_ones, size)):
        other = judge_again(first, seconds, *taken)
        if is_refuted and other.verdict is Verdict.REFUTED:
            other = to_the_digits_shown(other, seconds)
        if other.verdict in (outcome.verdict, Verdict.UNREADABLE):
            continue
        if may_stand and all(doubt.standing is Standing.EITHER for doubt in taken):
            return other.noting(f"it is read with {', '.join(doubt.other for doubt in taken)}")
        unsettled += taken
    if unsettled:
        return undecided(str(unsettled[0]), outcome.claim)
    return outcome if is_refuted else outcome.noting(*(doubt.first for doubt in noted))
