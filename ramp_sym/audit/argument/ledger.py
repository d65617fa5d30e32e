"""What a manuscript has said so far: definitions, conditions, inequalities and signs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from sympy import Dummy, Expr, Symbol

from ramp_sym.audit.argument.differential import ends_of
from ramp_sym.audit.definitions import Definition
from ramp_sym.audit.given import Given, may_be_negative
from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.marks import IDENTITY, Mark
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.statement import Statement
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation

AS_IDENTITY = Mark(IDENTITY)
_MOST_PARTS = 2000  # of a definition that is unfolded; each may use the last one twice


class View(Enum):
    """A name may have more than one formula behind it."""

    EXACT = auto()  # with slips corrected
    APPROXIMATED = auto()  # with the series that were cut short
    PRINTED = auto()


class Condition(NamedTuple):
    """`residual` is 0. `unknowns` are the letters that it was set up to find."""

    residual: Expr
    tag: str
    unknowns: frozenset[Symbol] = frozenset()
    view: View = View.EXACT
    uses: frozenset[str] = frozenset()  # the names that were unfolded in it


class Bound(NamedTuple):
    relation: Relation
    tag: str

    @property
    def letters(self) -> frozenset[Symbol]:
        return free_symbols(self.relation.low) | free_symbols(self.relation.high)


@lru_cache(maxsize=65536)
def size(expr: Expr) -> int:
    """With every shared part counted as often as it is used."""
    return 1 + sum(map(size, expr.args))


def as_letter(name: str) -> Definition:
    return Definition((), symbol(name))


class Ledger:
    def __init__(self, manuscript: Manuscript) -> None:
        empty = replace(manuscript, equations=())
        self._readers = {view: Reader(empty) for view in View}
        self.conditions: list[Condition] = []
        self.slopes: list[Condition] = []  # derivatives, which the text may go on to set to 0
        self.bounds: list[Bound] = []
        self.signed: frozenset[str] = frozenset()
        self.functions: frozenset[str] = frozenset()  # those that a differential equation is for
        self.released: dict[str, Definition] = {}  # defined names that are letters again
        self.seen: set[str] = set()  # the names in the formulas so far
        self.variables: set[str] = set()  # those that a function or a derivative is in
        self.not_numbers: frozenset[str] = frozenset()
        self.is_constrained = False  # an optimum may lie where no slope is 0
        self.of_earlier_passages = frozenset[str]()  # the tags before this section or example
        self.arbitrary: set[str] = set()  # constants of integration
        self.too_long: set[str] = set()
        self.unread: list[Equation] = []
        self.differing: dict[View, dict[str, str]] = {view: {} for view in View}  # name → tag
        self.unsettled: set[str] = set()  # tags
        self.approximations: set[str] = set()  # tags

    @property
    def views(self) -> list[View]:
        """Those in which something differs."""
        used = {condition.view for condition in (*self.conditions, *self.slopes)}
        return [v for v in View if v is View.EXACT or self.differing[v] or v in used]

    def definitions(self, name: str, view: View = View.EXACT) -> list[Equation]:
        return self._readers[view].manuscript.every_definition.get(name, [])

    def defines(self, name: str) -> bool:
        return bool(self.definitions(name)) and name not in self.released

    def formals_of(self, name: str) -> tuple[str, ...] | None:
        heading = self.definitions(name)[-1].heading
        return heading.formals if heading else None

    def constrains(self, name: str) -> bool:
        return any(symbol(name) in free_symbols(c.residual) for c in self.conditions)

    def latest(self, view: View, count: int) -> list[Equation]:
        """The last definitions that still hold, the newest first."""
        equations = reversed(self._readers[view].manuscript.equations[-4 * count :])
        own = (e for e in equations if e.heading and self.defines(e.heading.name))
        return [e for e in own if e.heading and self.definitions(e.heading.name, view)[-1] is e][
            :count
        ]

    def placed(self, equation: Equation, view: View, given: Given | None = None) -> Equation:
        """As the next equation, with all that it may take for granted."""
        given, context = given or Given(), equation.context
        given = replace(
            given,
            signed=self.signed | (given.signed or frozenset()),
            values={**self.released, **given.values},
        )
        context = replace(
            context,
            given=given,
            functions=context.functions | self.functions,
            symbols=context.symbols - self.functions,
        )
        index = len(self._readers[view].manuscript.equations)
        return replace(equation, index=index, context=context)

    def statement(
        self,
        equation: Equation,
        view: View = View.EXACT,
        given: Given | None = None,
        beside: Equation | None = None,
    ) -> Statement:
        """Read as an identity. `beside` is one more definition, for this statement alone."""
        reader, own = self._readers[view], self.placed(replace(equation, heading=None), view, given)
        if beside is not None:
            equations = (*reader.manuscript.equations, self.placed(beside, view))
            reader = replace(reader, manuscript=replace(reader.manuscript, equations=equations))
            own = replace(own, index=len(equations))
        return Statement(reader, own, AS_IDENTITY)

    def meaning(self, equation: Equation, view: View = View.EXACT) -> Definition:
        """Of one of the ledger's own definitions. Raises `Unreadable`."""
        assert equation.heading is not None
        name = equation.heading.name
        word = Word("NAME", equation.display.start, name, name)
        return self._readers[view].read(equation, word, True, frozenset()).defining.definition

    def define(self, forms: Mapping[View, Equation], tag: str) -> None:
        """A view that has no form of its own keeps what the name meant."""
        heading = next(iter(forms.values())).heading
        assert heading is not None
        name = heading.name
        was_defined = self.defines(name)
        self.released.pop(name, None)
        self.too_long.discard(name)
        if exact := forms.get(View.EXACT):
            self.conditions = [c for c in self.conditions if not (was_defined and name in c.uses)]
            with suppress(Unreadable):  # it costs the statements that use the name
                self._take_in(name, exact)
        for view, equation in forms.items():
            reader = self._readers[view]
            equations = (*reader.manuscript.equations, placed := self.placed(equation, view))
            reader.manuscript = replace(reader.manuscript, equations=equations)
            self.differing[view].pop(name, None)
            if equation is not exact:
                self.differing[view][name] = tag
            if view is View.EXACT or self.differing[view]:
                with suppress(Unreadable):  # read now, while all that it uses has been read
                    self.meaning(placed, view)

    def _take_in(self, name: str, equation: Equation) -> None:
        """If it would be too long, the names in it are letters from now on."""
        meaning = self.meaning(self.placed(equation, View.EXACT))
        if size(meaning.body) > _MOST_PARTS:
            written = {word.name for node in equation.tree.walk() for word in node.words}
            self.too_long |= {*filter(self.defines, written)} - {name}
            self.release(written - {name})
        elif not meaning.formals:
            self._put_in(symbol(name), meaning.body)
        rows = meaning.body.rows if isinstance(meaning.body, Cases) else ()
        for relations, x in product((meaning.ranges, *(when for _, when in rows)), meaning.formals):
            low, high = ends_of(relations, x)
            if low is not None and high is not None:  # a range is not empty
                self.bound(Relation(low, "<=", high), equation.tag)

    def _put_in(self, letter: Symbol, value: Expr) -> None:
        self.conditions = [
            c._replace(residual=substitute(c.residual, {letter: value})) for c in self.conditions
        ]

    def release(self, names: Iterable[str]) -> None:
        """A name that becomes a variable no longer stands for its formula."""
        self.variables |= {*(names := list(names))}
        for name in filter(self.defines, names):
            heading = self.definitions(name)[-1].heading
            if heading and not heading.formals:
                self.released[name] = as_letter(name)

    def forget(self, name: str) -> None:
        """A function with a new differential equation has no formula yet."""
        if self.defines(name):
            for reader in self._readers.values():
                old = reader.manuscript.equations
                kept = (
                    replace(e, heading=None) if e.heading and e.heading.name == name else e
                    for e in old
                )
                reader.manuscript = replace(reader.manuscript, equations=tuple(kept))

    def accept_as_printed(self, tag: str) -> None:
        kept = (c for c in self.conditions if c.tag != tag or c.view is View.PRINTED)
        self.conditions = [c._replace(view=View.EXACT) if c.tag == tag else c for c in kept]

    def is_plainly_true(self, condition: Expr) -> bool:
        """Whether the signs of the letters show it."""
        letters = (x for x in condition.free_symbols if x.name not in self.signed)
        gap = (condition.lhs - condition.rhs).xreplace({x: Dummy(positive=True) for x in letters})
        is_above, is_below = bool(gap.is_positive), bool(gap.is_negative)
        return {">": is_above, "<": is_below, "!": is_above or is_below}.get(
            condition.rel_op[0], False
        )

    def bound(self, relation: Relation, tag: str) -> None:
        """It replaces an earlier one that puts the same two things the other way round."""
        new = Bound(relation, tag)
        self.signed |= {x.name for x in may_be_negative([relation])}
        opposite = relation.high, relation.low
        kept = (b for b in self.bounds if (b.relation.low, b.relation.high) != opposite)
        self.bounds = [*(b for b in kept if b.relation != relation), new]

    def start_afresh(self) -> None:
        """A new exercise keeps the names, but not what was assumed of them."""
        self.conditions, self.slopes, self.bounds, self.unread = [], [], [], []
        self.variables, self.not_numbers = set(), frozenset()
        self.is_constrained, self.arbitrary = False, set()
