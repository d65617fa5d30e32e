"""The links of one chain, from left to right. One slip gives one refutation."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ramp_sym.audit.argument.differential import Differentials
from ramp_sym.audit.argument.examples import Example, unit_of, without_unit
from ramp_sym.audit.argument.ledger import Condition, Ledger, View
from ramp_sym.audit.argument.links import Attempt, Link
from ramp_sym.audit.argument.refuting import settled
from ramp_sym.audit.argument.settings import Setting
from ramp_sym.audit.argument.slips import Expected
from ramp_sym.audit.argument.steps import Step
from ramp_sym.audit.equations import undecided
from ramp_sym.audit.shapes import is_zero
from ramp_sym.notation.latex.syntax import Node


class Judged(NamedTuple):
    place: int  # of its second side
    link: Link
    attempt: Attempt

    @property
    def is_inherited(self) -> bool:
        return self.attempt.holds and self.attempt.setting.view is View.PRINTED


def _has_an_examples_number(side: Node) -> bool:
    nodes = list(side.walk())
    is_long = any(len(node.words[0].tex) > 1 for node in nodes if node.kind == "number")
    return is_long or not any(node.kind == "name" for node in nodes)


@dataclass
class Chain:
    ledger: Ledger
    example: Example
    differentials: Differentials
    step: Step
    seconds: float
    remarks: tuple[Condition, ...] = ()
    judged: list[Judged] = field(default_factory=list)

    def __post_init__(self) -> None:
        chain = self.step.equation.tree.children[0]
        self.printed = tuple(map(without_unit, chain.children))
        self._units = [unit_of(side) for side in chain.children]
        self.sides = list(self.printed)  # with a slip corrected
        self.signs = [word.name for word in chain.words]

    def link(self, place: int, left: Node | None = None) -> Link:
        left, right = left or self.sides[place - 1], self.sides[place]
        parts = left, self.signs[place - 1], right, self.seconds, self.remarks
        return Link(self.ledger, self.step, *parts)

    def _with_example(self, link: Link, bases: Iterable[Setting]) -> Iterator[Setting]:
        seen = []
        for base in bases:
            seen.append(base)
            if not _has_an_examples_number(link.right) or not self.example.given:
                yield base
        for base in seen if _has_an_examples_number(link.right) and self.example.given else ():
            yield from (base, *self.example.settings(base, link.equation.tree))

    def attempts(
        self, place: int, bases: Iterable[Setting] | None = None
    ) -> tuple[Link, list[Attempt]]:
        """An `=` after words such as "neglecting" may stand for `≈`."""
        link = self.link(place)
        if len({*filter(None, self._units[place - 1 : place + 1])}) > 1:
            return link, [Attempt(undecided("its sides are in different units"))]
        settings = list(self._with_example(link, link.plain_settings() if bases is None else bases))
        attempts = link.attempts(settings)
        if (
            attempts
            and not attempts[-1].holds
            and link.sign == "="
            and self.step.cues.cuts_a_series
        ):
            loose = replace(link, sign="~")
            others = loose.attempts(settings)
            if others[-1].holds or any(attempt.order for attempt in others):
                return (loose, others) if others[-1].holds else (link, attempts + others)
        return link, attempts

    def accept(self, place: int, link: Link, attempt: Attempt) -> None:
        self.judged.append(Judged(place, link, attempt))
        if attempt.slip:
            self.sides[place - attempt.is_mirrored] = attempt.slip.side

    @property
    def ends_in_zero(self) -> bool:
        return len(self.sides) > 2 and is_zero(self.sides[-1])

    @property
    def first(self) -> Attempt | None:
        """On the first link, if that is a claim."""
        return next((judged.attempt for judged in self.judged if judged.place == 1), None)

    def claim(
        self, bases: Iterable[Setting] | None, expected: Expected, mirror: bool = False
    ) -> Attempt | None:
        """Judge the first link. It is a claim if that settles it, or if one was likely."""
        link, attempts = self.attempts(1, bases)
        if not attempts:
            return None
        attempt = settled(link, attempts, expected, mirror)
        if attempt.is_settled or (expected >= Expected.LIKELY and not attempt.is_a_condition):
            self.accept(1, link, attempt)
        return attempt

    def follow(
        self, start: int, end: int | None = None, expected: Expected = Expected.CLAIM
    ) -> None:
        """The links from the side at `start` on, but for a last `= 0` or `> 0`."""
        for place in range(start, end or len(self.sides) - self.ends_in_zero):
            link, attempts = self.attempts(place)
            is_mended = self.sides[place - 1] is not self.printed[place - 1]
            if is_mended and not attempts[-1].holds:
                as_printed = self.link(place, self.printed[place - 1])
                carried = as_printed.attempts(as_printed.plain_settings())[-1]
                if carried.holds:
                    inherited = replace(carried.setting, view=View.PRINTED)
                    self.accept(place, as_printed, replace(carried, setting=inherited))
                    return
            self.accept(place, link, settled(link, attempts, expected))

    def last_side(self, view: View) -> Node | None:
        """The formula that the first side stands for from now on. None if that is the first."""
        if view is View.PRINTED and any(j.attempt.slip or j.is_inherited for j in self.judged):
            general = (side for side in reversed(self.printed[1:]) if not _is_numeric(side))
            return next(general, self.printed[1])
        judged, last = {j.place: j for j in self.judged}, 0
        for place in range(1, len(self.sides) - self.ends_in_zero):
            own = judged.get(place)
            is_cut = self.signs[place - 1] == "~" or bool(own and own.attempt.order)
            is_cut |= bool(own and own.attempt.setting.view is View.APPROXIMATED)
            is_special = bool(own and (own.attempt.setting.is_example or own.is_inherited))
            is_special |= last > 0 and _is_numeric(self.sides[place])
            if (
                self.signs[place - 1] not in "=~"
                or is_special
                or (is_cut and view is not View.APPROXIMATED)
            ):
                break
            last = place
        return self.sides[last] if last else None


def _is_numeric(side: Node) -> bool:
    return not any(
        node.kind == "name" and node.words[0].name not in ("e", "pi") for node in side.walk()
    )
