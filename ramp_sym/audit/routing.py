"""Whether a manuscript is checked against a model, or on its own premises."""

import re
from contextlib import suppress

from ramp_sym.audit.auditor import NothingToCheck, against_the_model
from ramp_sym.audit.findings import Audit
from ramp_sym.audit.manuscript import Manuscript
from ramp_sym.audit.marks import SKIP
from ramp_sym.audit.unread import letters_of
from ramp_sym.errors import InputError
from ramp_sym.progress import Progress
from ramp_sym.proof.decide import Verdict

_NO_DISPLAY = "nothing to check: it has no displayed equation"


def audit_manuscript(
    manuscript: Manuscript,
    identify: bool,
    seconds: float,
    progress: Progress,
    signs: bool = True,
) -> Audit:
    """Without `signs`, a last `> 0` is left to the caller."""
    equations = manuscript.equations
    if not seconds > 0:
        raise InputError("the time limit must be positive")
    is_unmarked = not any(e.mark and e.mark.quantity != SKIP for e in equations)
    is_asked_for = identify or manuscript.subject.is_named
    if is_unmarked and not is_asked_for:
        return _with_no_word(manuscript, seconds, progress)
    if not equations:
        raise InputError(_NO_DISPLAY, source=manuscript.source)
    return against_the_model(
        manuscript, identify or is_unmarked, is_asked_for, seconds, progress, signs
    )


def _may_be_of_the_model(manuscript: Manuscript) -> bool:
    """Whether most equations have no letters but those of the model, and of the text's names."""
    subject = manuscript.subject
    names = (*subject.names, *manuscript.every_definition, *"dexyzusv")
    known = {part for name in names for part in (*name, *re.findall("[A-Za-z]+", name))}
    own = sum(letters_of(e.display.tokens) <= known for e in manuscript.equations)
    return 2 * own > len(manuscript.equations)


def _with_no_word(manuscript: Manuscript, seconds: float, progress: Progress) -> Audit:
    """On its own premises, unless most of it is proved in the default model."""
    from ramp_sym.audit.argument.auditing import audit_argument

    identified = None
    if _may_be_of_the_model(manuscript):
        with suppress(NothingToCheck):
            identified = against_the_model(manuscript, True, False, seconds, progress, True)
            if 2 * sum(e.verdict is Verdict.PROVED for e in identified.equations) > len(
                identified.equations
            ):
                return identified
    own = audit_argument(manuscript, seconds, progress)
    if own.numbers or any(finding.verdict is not Verdict.SKIPPED for finding in own.equations):
        return own
    if identified is None:
        cause = "nothing to check: it has definitions and premises, but no claim"
        raise NothingToCheck(
            cause if manuscript.equations else _NO_DISPLAY, source=manuscript.source
        )
    return identified
