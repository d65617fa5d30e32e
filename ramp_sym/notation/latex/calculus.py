"""Tell the d of a derivative or a differential from a symbol named d."""

from dataclasses import replace

from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word

_OPENS = ("OPEN", "_BEGIN", "CASES")
_CLOSES = ("CLOSE", "_END", "_CASES_END")
_INTEGRALS = ("INTEGRAL", "ANTIDERIVATIVE")
_TERM_ENDS = ("SIGN", "RELATION", "COMMA", "LINK", "STOP", "_CELL", "_ROW")


def _is_d(word: Word) -> bool:
    return word.kind == "NAME" and word.name == "d" and word.font != "italic" and not word.primes


def _kinds(words: list[Word]) -> list[str]:
    return [word.kind for word in words]


def closing(words: list[Word], start: int) -> int:
    """The index of the word that closes the one at `start`."""
    depth = 0
    for index in range(start, len(words)):
        depth += (words[index].kind in _OPENS) - (words[index].kind in _CLOSES)
        if depth == 0:
            return index
    raise Unreadable("this bracket is never closed", words[start].at)


def _order(words: list[Word]) -> tuple[int, list[Word]]:
    """A leading ^n, and the rest."""
    power = _kinds(words[:4]) == ["_POWER", "_BEGIN", "NUMBER", "_END"]
    return (int(words[2].tex), words[4:]) if power and words[2].tex in "23456789" else (1, words)


def _variables(below: list[Word]) -> tuple[list[Word], list[Word]]:
    """The variables of `d t^2` or `∂x ∂y`, one for each order, and what is left."""
    variables: list[Word] = []
    while len(below) > 1 and _is_d(below[0]) and below[1].kind == "NAME":
        count, rest = _order(below[2:])
        variables, below = variables + [below[1]] * count, rest
    return variables, below


def _derivative(above: list[Word], variables: list[Word]) -> list[Word]:
    order, operand = _order(above[1:])
    if order != len(variables):
        raise Unreadable("the orders above and below the bar differ", above[0].at)
    font = "partial" if above[0].font == "partial" else ""
    head = [
        replace(variable, kind="DERIVATIVE", font=variable.font or font) for variable in variables
    ]
    if not operand:
        return [*head, Word("_OPERATOR", above[0].at)]
    return [*head, Word("_BEGIN", above[0].at), *operand, Word("_END", operand[-1].at)]


def _find_derivatives(words: list[Word]) -> list[Word]:
    words, index = list(words), 0
    while index < len(words):
        if words[index].kind == "FRACTION":
            middle = closing(words, index + 1)
            end = closing(words, middle + 1)
            above = words[index + 2 : middle]
            variables, rest = _variables(words[middle + 2 : end])
            if variables and not rest and _is_d(above[0]):
                words[index : end + 1] = _derivative(above, variables)
        elif _is_d(words[index]) and (index == 0 or not words[index - 1].ends_operand):
            slash = index + 1
            while slash < len(words) and words[slash].kind not in (*_TERM_ENDS, *_CLOSES, "SLASH"):
                slash = (closing(words, slash) if words[slash].kind in _OPENS else slash) + 1
            variables, rest = _variables(words[slash + 1 :])
            if variables and words[slash].kind == "SLASH":
                words[index:] = _derivative(words[index:slash], variables) + rest
        index += 1
    return words


def _is_differential(words: list[Word], index: int) -> bool:
    pair, after = words[index : index + 2], _kinds(words[index + 2 : index + 3])
    return (
        _kinds(pair) == ["NAME", "NAME"]
        and _is_d(pair[0])
        and not _is_d(pair[1])
        and after != ["_POWER"]
        and words[index - 1].kind not in ("SIGN", "SLASH")
    )


def _lift_from_numerator(words: list[Word], index: int) -> None:
    """∫ \\frac{dx}{1 + x} becomes ∫ \\frac{1}{1 + x} dx."""
    middle = closing(words, index + 1)
    end = closing(words, middle + 1)
    above = words[index + 2 : middle]
    if len(above) > 1 and _is_differential(words, middle - 2) and not _is_d(words[middle + 2]):
        kept = above[:-2] or [Word("NUMBER", above[0].at, "1")]
        words[index + 2 : end + 1] = [*kept, *words[middle : end + 1], *above[-2:]]


def _candidates(words: list[Word], start: int) -> list[int]:
    """Where `d x` stands at this level, from here to the end of the term that holds one."""
    found: list[int] = []
    index = start
    while index < len(words) and words[index].kind not in _CLOSES:
        kind = words[index].kind
        if kind in _TERM_ENDS and (found or kind != "SIGN"):
            break
        if _is_differential(words, index):
            found.append(index)
        index = (closing(words, index) if kind in _OPENS else index) + 1
    return found


def _close_integral(words: list[Word], index: int) -> None:
    has_limits = words[index].kind == "INTEGRAL"
    start = (closing(words, closing(words, index + 1) + 1) if has_limits else index) + 1
    found = _candidates(words, start)
    if not found:
        fractions = [i for i in range(start, len(words)) if words[i].kind == "FRACTION"]
        for fraction in fractions:
            if not (found := _candidates(words, start)):
                _lift_from_numerator(words, fraction)
        found = _candidates(words, start)
    if not found:
        raise Unreadable("this integral has no differential", words[index].at)
    # In ∫ d S dt the first d is a symbol, unless an outer integral is waiting for its own.
    waiting, depth = 0, 0
    for word in reversed(words[:index]):
        depth += (word.kind in _CLOSES) - (word.kind in _OPENS)
        if depth < 0:
            break
        waiting += depth == 0 and word.kind in _INTEGRALS
    if len(found) > waiting + 1:
        upright = [i for i in found if words[i].font == "upright"]
        found = upright or [i for i in found if words[i].gap]
        if not 0 < len(found) <= waiting + 1:
            cause = r"more than one d could be the differential: write it as \mathrm{d}"
            raise Unreadable(cause, words[index].at)
    at = found[0]
    if words[index].name not in ("", words[at + 1].name):
        raise Unreadable("the limit and the differential name different variables", words[at].at)
    words[at : at + 2] = [replace(words[at + 1], kind="DIFFERENTIAL")]
    if at == start and not has_limits:
        if at + 1 < len(words) and words[at + 1].starts_operand:
            raise Unreadable("put the differential after the integrand", words[at].at)
        words.insert(at, Word("NUMBER", words[at].at, "1"))


def _with_dots_in_time(words: list[Word]) -> list[Word]:
    """ẏ(0) is y'(0), and with no argument ẏ is dy/dt."""
    result: list[Word] = []
    for index, word in enumerate(words):
        if word.font != "dotted":
            result.append(word)
        elif _kinds(words[index + 1 : index + 2]) == ["OPEN"]:
            result.append(replace(word, font=""))
        else:
            result += [Word("DERIVATIVE", word.at, "t", "t", gap=word.gap)] * word.primes
            name = replace(word, primes=0, font="", gap="")
            result += [Word("_BEGIN", word.at), name, Word("_END", word.at)]
    return result


def mark_calculus(words: list[Word]) -> list[Word]:
    words = _find_derivatives(_with_dots_in_time(words))
    for index in reversed([i for i, word in enumerate(words) if word.kind in _INTEGRALS]):
        _close_integral(words, index)  # the innermost first; later indices no longer matter
    for word in words:
        if _is_d(word) and word.font:
            raise Unreadable("this d belongs to no integral or derivative", word.at)
    return words
