"""The verdict on a chain with an inequality in it, and the sign that would make it right."""

from dataclasses import replace

from ramp_sym.audit.extent import decide_everywhere
from ramp_sym.audit.findings import HIGHLIGHT, Correction
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion.review import objection_to_sign
from ramp_sym.audit.sign_evidence import Decided
from ramp_sym.audit.signs import ALLOWED, decide_sign
from ramp_sym.notation.latex.unparse import RELATION_TEX, unparse
from ramp_sym.proof.decide import Decision, Verdict

# For each sign: the weaker one, then the reversed ones, the nearest first.
_INSTEAD = {
    "<": ("<=", ">", ">="),
    ">": (">=", "<", "<="),
    "<=": (">=",),
    ">=": ("<=",),
}


def _by_algebra(sign: str, claim: Claim) -> Decided:
    if not claim.territory.has_model:
        mirrored = {-allowed for allowed in ALLOWED[sign]}
        return decide_everywhere(claim, lambda o: (o.printed, o.expected), mirrored)
    gaps = [replace(o, printed=o.expected - o.printed) for o in claim.obligations]
    decision, failure = decide_sign(sign, claim.only(gaps), is_right=True)
    return decision, failure and replace(failure, printed=failure.expected - failure.printed)


def decide_inequality(claim: Claim, link: int, sign: str | None = None) -> Decided:
    """That between the sides `link - 1` and `link`, with its own sign unless another is given.

    In an obligation, `printed` is the second.
    """
    sign = sign or claim.statement.signs[link - 1]
    own = claim.only([o for o in claim.obligations if o.side == link])
    decision, failure = _by_algebra(sign, own)
    if reason := objection_to_sign(own, decision, failure, ALLOWED[sign], None):
        return Decision(Verdict.UNDECIDED, reason), None
    return decision, failure


def _spelled(claim: Claim, link: int, sign: str) -> str:
    """The chain with this LaTeX for the sign of one link."""
    statement = claim.statement
    signs = [RELATION_TEX.get(own, own) for own in statement.signs]
    signs[link - 1] = sign
    first, *others = map(unparse, statement.formulas)
    chain = " ".join([first, *(f"{s} {side}" for s, side in zip(signs, others, strict=True))])
    return r", \quad ".join([chain, *map(unparse, statement.trailing)])


def turned(claim: Claim, link: int) -> Correction | None:
    """For a refuted link, the weakened or the reversed sign, if that is proved.

    The other links are left as they are, and are not judged.
    """
    statement = claim.statement
    printed = statement.signs[link - 1]
    candidates = _INSTEAD.get(printed, ())
    holds = (
        s for s in candidates if decide_inequality(claim, link, s)[0].verdict is Verdict.PROVED
    )
    if (sign := next(holds, None)) is None:
        return None
    wrong, right = (RELATION_TEX.get(own, own) for own in (printed, sign))
    marked = (_spelled(claim, link, rf"\mathrel{{{HIGHLIGHT}{{{tex}}}}}") for tex in (wrong, right))
    at = statement.chain.words[statement.has_label + link - 1].at
    return Correction(_spelled(claim, link, right), wrong, right, next(marked), next(marked), at=at)
