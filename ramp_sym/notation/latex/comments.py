"""Which comments are marks, and which nearly are."""

import re

_EXACT = re.compile(r"%+[ \t]*ramp-sym[ \t]*:")
# The name with any separator, and with a letter lost, doubled, swapped or mistaken.
_NAME = r"(?:ramp[\W_]{0,3}(?:s[a-z]{1,3}|[a-z]?ym|ysm)|(?:r[a-z]{2,4}|[a-z]?amp)[\W_]{0,3}sym)"
_MENTION = re.compile(
    rf"(?<![a-z]){_NAME}(?![a-z])[^\S\n]*(?P<colon>[:：﹕꞉∶;=]+|[-–—,.](?=\s))?(?P<clauses>[^\n]*)",
    re.IGNORECASE,
)
_LEAD = re.compile(r"%+[\s\u200b\ufeff!#*@>-]*")
_PROSE = re.compile(r"(is|was|has|can|will|does|checks|reads|and|to|in|on|for|v?\d[\d.]*)\b")
_WORDS_AS_NAMES = re.compile(r"(functions|symbols)\s.*[a-z]{3}")  # "ramp-sym functions well"
_DECLARATION = re.compile(r"[:;]\s*(functions|symbols|write|let)\s|:\s*assume\s[^;]*$")


def is_exact(comment: str) -> bool:
    return bool(_EXACT.match(comment))


def may_be_mark(comment: str) -> bool:
    """Whether it is a mark, or might be meant as one. To speak of ramp-sym is not enough."""
    if is_exact(comment):
        return True
    mention = _MENTION.search(comment)
    if not mention or not (clauses := mention["clauses"].strip()):
        return False
    if mention["colon"] in (":", "：") or clauses.startswith(("identity", "skip")):
        return True
    return bool(_LEAD.fullmatch(comment, 0, mention.start())) and not _PROSE.match(clauses)


def respelt(comment: str) -> str | None:
    """The mark that a comment stands for. After other text, it may be one that is switched off."""
    mention = _MENTION.search(comment)
    if not mention or not _LEAD.fullmatch(comment, 0, mention.start()):
        return None
    clauses = mention["clauses"].strip()
    if not mention["colon"] and _WORDS_AS_NAMES.match(clauses):
        return None
    return f"% ramp-sym: {clauses}"


def declares(comment: str) -> bool:
    """Whether a mark holds for all that follows, and not for one equation."""
    return bool(_DECLARATION.search(respelt(comment) or ""))
