"""The statements of a manuscript in the order in which they are to be read, with their names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ramp_sym.audit.argument.cues import Cues
from ramp_sym.audit.headings import Heading, heading_of, is_in_words
from ramp_sym.audit.left_side import left_side, lone_name
from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.marks import Context
from ramp_sym.audit.unread import letters_of
from ramp_sym.audit.usage import Use, base_of, factors_in, use_before, uses_in
from ramp_sym.errors import InputError
from ramp_sym.notation.latex.displays import Display
from ramp_sym.notation.latex.parts import Part, parts_of
from ramp_sym.notation.latex.prose import Inline
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.vocabulary import RELATIONS
from ramp_sym.notation.names import GREEK

IN_THE_TEXT = -1  # the group of a formula between dollar signs, less its place
_QUALIFIES = re.compile(r"\$\$,? (?:when|at|for|if)$")
_KEEP_THEIR_DOUBTS = frozenset({"e", "pi", "i", "d", "Delta"})


@dataclass(frozen=True)
class Step:
    """`equation` has a heading if its left side is a name, whether or not that is being defined."""

    equation: Equation
    cues: Cues
    remarks: tuple[Inline, ...] = ()
    is_one_sign: bool = False

    @property
    def is_inline(self) -> bool:
        return self.equation.group <= IN_THE_TEXT


def _inline(formula: Inline) -> Display:
    first = formula.tokens[0]
    doubt = next((Unreadable(token.doubt, token) for token in formula.tokens if token.doubt), None)
    return Display(formula.tokens, first, f"line {first.line}", (), doubt, lead=formula.lead)


def _explains(formula: Inline) -> bool:
    is_joined = re.fullmatch(r"[ ,]*(where.*|when|at|for|if)", formula.lead)
    return bool(is_joined) and any(token.text == "=" for token in formula.tokens)


def _data_first(formulas: Sequence[Inline]) -> list[Inline]:
    """In "y = 7 when x = 3", the second is read first."""
    ordered: list[Inline] = []
    for formula in formulas:
        is_a_datum = bool(ordered) and _QUALIFIES.search(formula.lead) is not None
        ordered.insert(len(ordered) - is_a_datum, formula)
    return ordered


def _in_order(manuscript: Manuscript) -> Iterator[tuple[Part, Equation | None, Context]]:
    """With the display that each is a part of. A "where …" comes before what it explains."""
    early: set[object] = set()
    context = Context(frozenset())
    for equation in (*manuscript.equations, None):
        context = equation.context if equation else context
        before = equation.display.before if equation else manuscript.epilogue
        explaining = [f for f in equation.display.after if _explains(f)] if equation else []
        for formula in (*_data_first(before), *explaining):
            if formula.tokens[0] not in early:
                yield from ((part, None, context) for part in parts_of(_inline(formula)))
        early |= {formula.tokens[0] for formula in explaining}
        if equation:
            yield from ((part, equation, context) for part in parts_of(equation.display))


def _is_a_product(heading: Heading, display: Display, others: Counter[str]) -> bool:
    """hQ = 2A and DT = Q have products on the left, if those letters stand in other formulas."""
    name = heading.name
    if len(name) == 1 or not name.isalpha() or name in GREEK or heading.formals:
        return False
    texts = [token.text for token in display.tokens]
    is_spelt = texts[: len(name)] == [*name]
    is_short = len([text for text in texts[len(name) :] if text not in "&=,."]) == 1
    own = letters_of(display.tokens)
    return (
        is_spelt and (name[0].islower() or is_short) and all(others[x] > (x in own) for x in name)
    )


def _as_exact(display: Display) -> Display:
    """A name before `≈` is a heading too."""
    own = (t._replace(text="=") if RELATIONS.get(t.text) == "~" else t for t in display.tokens)
    return replace(display, tokens=tuple(own))


def _headings(displays: Sequence[Display], known: frozenset[str]) -> list[Heading | None]:
    counts = Counter(letter for display in displays for letter in letters_of(display.tokens))
    found = [
        None if is_in_words(d) else heading_of(_as_exact(d), frozenset(), known) for d in displays
    ]
    return [
        None if heading is None or _is_a_product(heading, display, counts) else heading
        for heading, display in zip(found, displays, strict=True)
    ]


def tree_of(equation: Equation) -> Node | None:
    with suppress(Unreadable, InputError):
        return equation.tree
    return None


def _numbers(trees: Sequence[Node]) -> frozenset[str]:
    """Letters that stand alone somewhere, and are nowhere called or differentiated."""
    alone, others = set(), set(_KEEP_THEIR_DOUBTS)
    for tree in trees:
        for name, uses in uses_in(tree).items():
            alone |= {name} if Use.ALONE in uses else set()
            others |= {name} if Use.CALL in uses else set()
        for node in tree.walk():
            others |= {word.name for word in node.words if word.primes}
            operand = (
                left_side(node.children[0]) if node.kind == "derivative" and node.children else None
            )
            others |= {operand.name} if operand else set()
    return frozenset(alone - others)


def _signatures(trees: Sequence[Node]) -> dict[str, tuple[str, ...]]:
    """The letters that each name is first called with: T for the TC of TC(T) or TC'(T^*)."""
    found: dict[str, tuple[str, ...]] = {}
    for factor, following in (pair for tree in trees for pair in factors_in(tree)):
        if following and use_before(following) is Use.CALL and base_of(factor).kind == "name":
            words = [lone_name(side) for side in base_of(following).children]
            if all(words):
                names = tuple(word.name.rstrip("*") for word in words if word)
                found.setdefault(base_of(factor).words[0].name, names)
    return found


def _variables(trees: Sequence[Node], defined: frozenset[str]) -> dict[str, tuple[str, ...]]:
    """In dC/dQ, a Q that is defined somewhere is the argument of C all the same."""
    found: dict[str, tuple[str, ...]] = {}
    for node in (n for tree in trees for n in tree.walk() if n.kind == "derivative" and n.children):
        if word := lone_name(node.children[0]):
            own = (variable.name for variable in node.words if variable.name in defined)
            found[word.name] = tuple(dict.fromkeys((*found.get(word.name, ()), *own)))
    return found


def _with_signature(equation: Equation, signatures: dict[str, tuple[str, ...]]) -> Equation:
    """After TC = A/T + …, a TC(T) or a TC'(T) shows that TC is a function of T."""
    heading, tree = equation.heading, tree_of(equation)
    if heading is None or heading.formals != () or tree is None:
        return equation
    formals = signatures.get(heading.name, ())
    if not formals or uses_in(tree).keys().isdisjoint(formals):
        return equation
    return replace(equation, heading=Heading(heading.name, formals), parsed=tree)


def steps_of(manuscript: Manuscript) -> list[Step]:
    entries = list(_in_order(manuscript))
    known = manuscript.equations[0].known if manuscript.equations else frozenset()
    headings = _headings([part.display for part, _, _ in entries], known)
    variants = {n for e in manuscript.equations[:1] for n in e.names if n.startswith("var")}
    declared = {n for _, _, context in entries for n in (*context.functions, *context.symbols)}
    names = frozenset({h.name for h in headings if h} | variants | declared)
    equations = [
        Equation(0, part.display, None, context, heading, names, known, group)
        for place, ((part, whole, context), heading) in enumerate(
            zip(entries, headings, strict=True)
        )
        for group in [whole.group if whole else IN_THE_TEXT - place]
    ]
    trees = list(filter(None, map(tree_of, equations)))
    numbers, signatures = _numbers(trees), _variables(trees, names) | _signatures(trees)
    steps: list[Step] = []
    for equation, (part, whole, context) in zip(equations, entries, strict=True):
        if whole and whole.mark:  # `skip`
            continue
        functions = context.functions - manuscript.subject.functions
        own = replace(context, functions=functions, symbols=context.symbols | (numbers - functions))
        equation = replace(equation, context=own, parsed=tree_of(equation))
        lead, earlier = part.display.lead, steps[-1].cues.lead if steps else ""
        lead = earlier if whole and not lead.strip() else lead  # the next row of one display
        is_continued = bool(earlier) and lead.startswith(earlier)
        trail, shared = whole.display.trail if whole else "", len(earlier) if is_continued else 0
        cues = Cues(lead, part.follows, trail, shared)
        steps.append(
            Step(
                _with_signature(equation, signatures),
                cues,
                part.remarks,
                part.is_one_sign,
            )
        )
    return steps
