"""The words of a finding, cut into text and formulas, for a display that can typeset."""

import re
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from sympy import Expr

from ramp_sym.audit.findings import Counterexample, NumberFinding
from ramp_sym.errors import InputError
from ramp_sym.notation.formula import FUNCTIONS, Reader
from ramp_sym.notation.names import GREEK, name_tex
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.proof.functions import symbol

Typeset = Callable[[Expr], str]

_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "==": "="} | {sign: sign for sign in "=<>+-"}
_SIGN = re.compile(f" (?:{'|'.join(map(re.escape, _SIGNS))}) ")
# As SymPy prints: spaces stand around signs and relations, and nowhere else.
_OPERAND = r"(?:[A-Za-z0-9_'*/^()-]|\.(?=\d))++"
_CANDIDATE = re.compile(
    rf"`(?P<code>[^`]+)`|(?<!\S){_OPERAND}(?:{_SIGN.pattern}{_OPERAND})*+"
    r"(?=$|\s|[,.;:](?:\s|$))"
)
_SIGN_OF_A_FORMULA = re.compile(r"[\w)](\*\*?|\^)[\w(]|[<=>] |^[A-Za-z]\d$")
_CITATION = re.compile(r"\([^()]*\)")
_NAME = re.compile(r"(?<![\w.])([A-Za-z]\w*)('*)(\(?)")
_NUMBER = re.compile(r"(-?[\d.]+)(?:e([+-]?\d+))?")
_LONE_NAME = re.compile(r"[A-Za-z]\w*'*")


class Phrase(NamedTuple):
    kind: Literal["text", "code", "latex"]
    content: str


def _operand_tex(text: str, typeset: Typeset) -> str:
    if number := _NUMBER.fullmatch(text):
        if not number[2]:
            return text
        return ("" if number[1] == "1" else rf"{number[1]} \cdot ") + f"10^{{{int(number[2])}}}"
    if _LONE_NAME.fullmatch(text):
        return typeset(symbol(text))
    found = [match for match in _NAME.findall(text) if match[0] not in FUNCTIONS]
    names = {name: symbol(name) for name, _, bracket in found if not bracket}
    functions = tuple(name for name, _, bracket in found if bracket)
    return typeset(Reader(names, functions)(text))


def _terms(text: str) -> Iterator[str]:
    """Terms and the signs between them, which are set one by one to keep their order."""
    start = 0
    for sign in _SIGN.finditer(text):
        if (term := text[start : sign.start()]).count("(") == term.count(")"):
            yield from (term, sign[0].strip())
            start = sign.end()
    yield text[start:]


def _formula(text: str, typeset: Typeset) -> Phrase:
    """It stays text if it is no formula of a scenario file."""
    try:
        tex = [_SIGNS.get(part) or _operand_tex(part, typeset) for part in _terms(text)]
    except InputError:
        return Phrase("text", text)
    return Phrase("latex", " ".join(tex))


def phrases(text: str, typeset: Typeset) -> Iterator[Phrase]:
    """A reason, with its formulas as LaTeX. What is in backticks is to be typed, and is code."""
    start = 0
    for match in _CANDIDATE.finditer(text):
        is_formula = match[0] in GREEK or _SIGN_OF_A_FORMULA.search(match[0])
        if match["code"] or (is_formula and not _CITATION.fullmatch(match[0])):
            yield Phrase("text", text[start : match.start()])
            yield Phrase("code", match["code"]) if match["code"] else _formula(match[0], typeset)
            start = match.end()
    yield Phrase("text", text[start:])


def settings(example: Counterexample, typeset: Typeset) -> list[Phrase]:
    """Each value, function and alternative of a counterexample."""
    values = [
        Phrase("latex", f"{typeset(symbol(name))} = {_operand_tex(f'{value:.12g}', typeset)}")
        for name, value in example.parameters.items()
    ]
    # The finding's own typesetter may be SymPy's, which would turn the decimals into fractions.
    functions = [_formula(f"{f} = {body}", Typesetter()) for f, body in example.functions.items()]
    return [*values, *functions, *(Phrase("text", words) for words in example.alternatives())]


def number_name(number: NumberFinding) -> Phrase:
    """A symbol of the manuscript's own example is set as one."""
    if number.line and re.fullmatch(r"[A-Za-z]\w*(\^?\*)?", number.name):
        return Phrase("latex", name_tex(number.name.replace("^", "")))
    is_latex = number.line and re.search(r"[\\^_]", number.name)
    return Phrase("latex" if is_latex else "text", number.name)
