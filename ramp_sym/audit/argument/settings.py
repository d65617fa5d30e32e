"""The ways in which a statement may follow from the conditions before it, the plainest first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from sympy import Expr, S, Symbol

from ramp_sym.audit.argument.ledger import Bound, Condition, Ledger, View
from ramp_sym.audit.definitions import Definition
from ramp_sym.audit.given import Given
from ramp_sym.audit.manuscript import Equation
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.elimination import Solution, eliminations, roots
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation
from ramp_sym.proof.roots import linear_solution

_RECENT, _TOGETHER = 4, 3  # conditions
_MOST_BOUNDED = 5  # letters whose order is taken into account


@dataclass(frozen=True, eq=False)
class Setting:
    given: Given = field(default_factory=Given)
    view: View = View.EXACT
    tags: tuple[str, ...] = ()  # of the statements that it takes from
    note: str = ""
    beside: Equation | None = None  # an earlier definition that counts again
    is_example: bool = False

    @property
    def is_conditional(self) -> bool:
        """Whether it takes an equation for granted."""
        return bool(self.given.values) or any(r.operator == "=" for r in self.given.relations)

    def with_relations(self, relations: Iterable[Relation], tags: Iterable[str] = ()) -> "Setting":
        given = replace(self.given, relations=(*self.given.relations, *relations))
        return replace(self, given=given, tags=(*self.tags, *tags))

    def with_values(self, values: Solution, tags: Iterable[str] = ()) -> "Setting":
        named = {x.name: Definition((), value) for x, value in values.items()}
        given = replace(self.given, values={**self.given.values, **named})
        return replace(self, given=given, tags=(*self.tags, *tags))

    def with_signed(self, names: frozenset[str]) -> "Setting":
        return replace(self, given=replace(self.given, signed=names))

    def as_function(self, name: str, formals: tuple[Expr, ...]) -> "Setting":
        values = {**self.given.values, name: replace(self.given.values[name], formals=formals)}
        return replace(self, given=replace(self.given, values=values))


def bounds_on(ledger: Ledger, letters: frozenset[Symbol]) -> list[Bound]:
    """The latest inequalities between these letters, and those that link two of them."""
    found: list[Bound] = []
    for bound in reversed(ledger.bounds):
        low, _, high = bound.relation
        is_sign = low == 0 and high.is_Symbol and high.name not in ledger.signed
        others = (b for b in ledger.bounds if b is not bound)
        outside = bound.letters - letters
        links = len(outside) == 1 and any(
            b.letters - letters == outside != b.letters for b in others
        )
        is_near = bool(bound.letters & letters) and (not outside or links)
        counted = bound.letters.union(*(b.letters for b in found))
        if is_near and not is_sign and len(counted) <= _MOST_BOUNDED:
            found.append(bound)
    return found


def conditions_in(
    ledger: Ledger, view: View, cited: frozenset[str], with_slopes: bool = False
) -> list[Condition]:
    """The cited ones first, and then the newest. One of this view replaces the exact one.

    A slope counts as 0 where the text cites it, or speaks of an optimum.
    """
    recent = {c.tag for c in ledger.slopes[-2:]} if with_slopes else set()
    every = [*ledger.conditions, *(c for c in ledger.slopes if c.tag in recent | cited)]
    own = {c.tag for c in every if c.view is view}
    kept = [c for c in every if c.view is (view if c.tag in own else View.EXACT)]
    return sorted(kept, key=lambda condition: condition.tag in cited)[::-1]


def starred(condition: Condition, letters: Iterable[Symbol]) -> Condition:
    """With x^* for x, where the claim speaks of x^* alone."""
    own = {*letters}
    stars = {symbol(x.name[:-1]): x for x in own if x.name.endswith("*")}
    stars = {plain: star for plain, star in stars.items() if plain not in own}
    return condition._replace(residual=substitute(condition.residual, stars))


def _says_something(condition: Condition, letters: frozenset[Symbol]) -> bool:
    """Not if a letter that the claim lacks is free to meet it."""
    own = free_symbols(condition.residual)
    is_free = any(linear_solution(condition.residual, x) is not None for x in own - letters)
    return bool(own & letters) and not is_free


def _connected(conditions: Sequence[Condition], letters: frozenset[Symbol]) -> list[Condition]:
    near = [c for c in conditions[: 2 * _RECENT] if free_symbols(c.residual) & letters]
    return near[:_TOGETHER]


def groups_of(conditions: Sequence[Condition], letters: frozenset[Symbol]) -> list[list[Condition]]:
    """Each recent condition on these letters, and then several together."""
    renamed = [starred(condition, letters) for condition in conditions[: 3 * _RECENT]]
    single = [[c] for c in renamed if _says_something(c, letters)][:_RECENT]
    together = _connected(renamed, letters)
    return single + [together[:count] for count in range(2, len(together) + 1)]


def meeting(
    base: Setting,
    group: Sequence[Condition],
    kept: frozenset[Symbol],
    spared: frozenset[Symbol] = frozenset(),
) -> Iterator[Setting]:
    """Where all of these hold. `kept` and `spared` are as for `eliminations`."""
    for solution in islice(eliminations([c.residual for c in group], kept, spared), 3):
        # A letter that is solved for can no longer be a point of an order.
        bounds = (r if r.operator == "=" else r.replace(solution) for r in base.given.relations)
        relations = (*bounds, *(Relation(x, "=", value) for x, value in solution.items()))
        given = replace(base.given, relations=relations)
        yield replace(base, given=given, tags=(*base.tags, *(c.tag for c in group)))


def moving(
    base: Setting, condition: Condition, y: Symbol, x: Symbol, kept: frozenset[Symbol]
) -> Iterator[Setting]:
    """Where y is the function of x that the condition makes it, up to its second derivative."""
    noted = replace(base, note=f"{y} moves with {x}")
    if len(found := roots(condition.residual, y)) == 1:
        yield noted.with_values({y: found[0]}, [condition.tag])
    slope = -differentiate(condition.residual, x) / differentiate(condition.residual, y)
    bend = differentiate(slope, x) + differentiate(slope, y) * slope
    here = symbol(f"{x.name}_here")
    slope, bend = (substitute(g, {x: here}) for g in (slope, bend))
    nearby: Expr = y + slope * (x - here) + S.Half * bend * (x - here) ** 2
    at_the_point = noted.with_values({y: nearby}).with_relations([Relation(here, "=", x)])
    yield from islice(meeting(at_the_point, [condition], kept | {x, y}), 2)
    yield replace(at_the_point, tags=(*base.tags, condition.tag))
