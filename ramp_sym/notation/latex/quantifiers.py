"""A "for all" before or after a formula, as conditions that follow it."""

from ramp_sym.notation.latex.calculus import closing
from ramp_sym.notation.latex.vocabulary import GAPS
from ramp_sym.notation.latex.word import Word


def _is_quantifier(word: Word) -> bool:
    return word.kind == "LINK" and word.name == "all"


def _moved_to_the_end(words: list[Word]) -> list[Word]:
    """∀x > 0: a = b becomes a = b, ∀x > 0."""
    depth, cut = 0, 0
    for index, word in enumerate(words):
        if word.kind == "RELATION" and word.name == "=":
            break
        if not depth and index > 1 and (word.kind in ("COMMA", "LINK") or word.gap in GAPS):
            cut = index
        depth += (word.kind == "OPEN") - (word.kind == "CLOSE")
    formula = words[cut + (words[cut].kind in ("COMMA", "LINK")) :]
    while formula and formula[-1].kind in ("COMMA", "STOP"):
        formula.pop()
    return [*formula, *words[:cut]] if cut else words


def with_quantifiers_as_conditions(words: list[Word]) -> list[Word]:
    """Letters with no range, as in ∀x, range over the real numbers."""
    for index, word in enumerate(words[:-1]):
        if index and word.kind == "OPEN" and _is_quantifier(words[index + 1]):
            end = closing(words, index)
            words = [*words[:index], *words[index + 1 : end], *words[end + 1 :]]
            break
    if words and _is_quantifier(words[0]):
        words = _moved_to_the_end(words)
    end = len(words)
    while end and words[end - 1].kind in ("COMMA", "STOP"):
        end -= 1
    start = max((i for i in range(end) if _is_quantifier(words[i])), default=end)
    listed = [word.kind for word in words[start + 1 : end]]
    if not listed or set(listed[::2]) != {"NAME"} or set(listed[1::2]) - {"COMMA"}:
        return words
    at = words[start].at
    return [*words[:end], Word("RELATION", at, "in", "in"), Word("REALS", at, r"\mathbb{R}")]
