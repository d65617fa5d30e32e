"""Give a case to `ramp_sym.verify_text`, and hold its finding against the tree's own values."""

import random
import traceback
import warnings
from contextlib import nullcontext
from itertools import islice
from typing import NamedTuple
from unittest.mock import patch

from random_text.corrections import NotRead, corrected
from random_text.tree import formulas_of, letters_in
from random_text.values import Doubtful, Undefined, Values, admissible_points, gap, gaps, mp, number

import ramp_sym

_ACCEPTING = ("proved", "approximate", "consistent")
_EXPLANATIONS = dict.fromkeys(("correct", "difference"), lambda *_, **__: None)


class Result(NamedTuple):
    verdict: str
    reason: str = ""
    fault: str | None = None
    checked: tuple = ()  # the evidence that the tree's values confirmed


class Fault(Exception):
    """The evidence of a finding is false."""


def _objection(claim, example, point):
    try:
        sides = [Values(claim.definitions, panels=3)(side, point) for side in claim.sides]
    except Undefined:
        return "a side has no value"
    if 0 < max(map(abs, sides)) < 1e-20:  # as e^-96 is, which the tree cannot tell from rounding
        raise Doubtful
    if gap(sides) < 1e-14:
        return "the sides are equal"
    for shown in (example.printed, example.derived):
        if all(gap([mp.mpf(shown), side]) > 1e-4 for side in sides):
            return f"no side has the value {shown}"
    return None


def _confirms_counterexample(case, example):
    """False if the tree's quadrature cannot tell. Letters that it leaves out are filled in."""
    claim, objection = case.claim, "the assumptions fail"
    if example.functions:
        raise Fault(f"the counterexample takes a letter for a function: {example}")
    given = {name: number(repr(value)) for name, value in example.parameters.items()}
    letters = letters_in(*formulas_of(claim))
    given = {name: given[name] for name in letters if name in given}
    fillings = 1 if len(given) == len(letters) else 40
    for point in islice(admissible_points(claim, random.Random(case.seed), given, 2000), fillings):
        try:
            if not (objection := _objection(claim, example, point)):
                return True
        except Doubtful:
            return False
    raise Fault(f"{objection} at the counterexample: {example}")


def _confirms_correction(case, correction):
    """False if it cannot be read back, or has no values."""
    try:
        found = gaps(corrected(case.claim, correction.formula), random.Random(case.seed), 4)
    except NotRead:
        return False
    if any(distance > 1e-8 for distance in found):
        raise Fault(f"the correction is wrong: {correction.formula}")
    return bool(found)


def _judged(case, audit, was_warned):
    findings = [f for f in audit.equations if f.line >= case.manuscript.first_line]
    finding = findings[0] if findings else audit.equations[-1]
    verdict, reason, checked = str(finding.verdict), finding.reason, []
    if case.manuscript.has_near_mark and not finding.mark:
        is_reported = was_warned or not audit.ok
        return Result("reported", reason, None if is_reported else "a near mark is passed over")
    if verdict == "refuted" and not case.slip:
        return Result(verdict, reason, f"a right formula is refuted, at {finding.counterexample}")
    if verdict in _ACCEPTING and case.slip:
        return Result(verdict, reason, f"a wrong formula is {verdict}")
    try:
        if finding.counterexample and _confirms_counterexample(case, finding.counterexample):
            checked.append("counterexample")
        if finding.correction and _confirms_correction(case, finding.correction):
            checked.append("correction")
    except Fault as fault:
        return Result(verdict, reason, str(fault))
    return Result(verdict, reason, None, tuple(checked))


def judge(case, corrections=False):
    """Corrections and differences are slow and no part of the verdict, so are off by default."""
    search = (
        nullcontext() if corrections else patch.multiple("ramp_sym.audit.auditor", **_EXPLANATIONS)
    )
    try:
        with search, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            audit = ramp_sym.verify_text(case.manuscript.text, time_limit=5)
    except ramp_sym.InputError as error:
        return Result("reported" if case.manuscript.has_near_mark else "refused", str(error))
    except Exception:
        return Result("crashed", fault=f"a crash:\n{traceback.format_exc(limit=-4)}")
    return _judged(case, audit, bool(caught))
