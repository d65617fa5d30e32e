"""Tells definitions, premises and claims apart, and has each claim checked against the ledger."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from sympy import Expr, Symbol

from ramp_sym.audit.argument.chains import Chain
from ramp_sym.audit.argument.differential import Boundary, Differentials, Piece, ends_of, pieces_of
from ramp_sym.audit.argument.examples import Example, printed_number
from ramp_sym.audit.argument.ledger import AS_IDENTITY, Condition, Ledger, View
from ramp_sym.audit.argument.links import Attempt, Link, joined
from ramp_sym.audit.argument.optima import as_a_root, at_the_optimum, plain
from ramp_sym.audit.argument.settings import Setting
from ramp_sym.audit.argument.shapes import differentiated, expectation, names_in, unknowns_of
from ramp_sym.audit.argument.slips import Expected
from ramp_sym.audit.argument.steps import Step
from ramp_sym.audit.argument.verdicts import Reading, Role
from ramp_sym.audit.definitions import Definition
from ramp_sym.audit.given import Given
from ramp_sym.audit.headings import Heading
from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.shapes import is_zero
from ramp_sym.notation.latex.displays import Display
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import Cases, has_switch
from ramp_sym.proof.elimination import vanishes
from ramp_sym.proof.functions import arbitrary, calls_in, symbol
from ramp_sym.proof.order import Relation


class Follower:
    def __init__(self, manuscript: Manuscript, seconds: float) -> None:
        self.ledger, self.seconds = Ledger(manuscript), seconds
        self.example, self.differentials = Example(self.ledger), Differentials()

    def read(self, step: Step) -> Reading:
        """Raises `Unreadable`, and what the algebra may."""
        if step.cues.changes_the_subject and not step.cues.is_continued:
            self.ledger.start_afresh()
        chain = Chain(self.ledger, self.example, step, self.seconds, tuple(self._remarks(step)))
        if not chain.signs:
            return Reading(chain, None, "it is a formula with no relation")
        if {"=", "~"}.isdisjoint(chain.signs):
            return self._inequality(chain)
        return (
            self._differential(chain)
            or self._boundary(chain)
            or self._number(chain)
            or self._equation(chain)
        )

    def pass_over(self, step: Step) -> None:
        """One that could not be read still hides what its name meant before."""
        heading = step.equation.heading
        if heading and heading.formals is not None and not step.is_inline:
            self.ledger.define(dict.fromkeys(View, step.equation), step.equation.tag)
            self.ledger.unsettled.add(step.equation.tag)
        else:
            self.ledger.unread.append(step.equation)

    # ---- Premises

    def _relations(
        self, equation: Equation, view: View = View.EXACT, given: Given | None = None
    ) -> tuple[Relation, ...]:
        statement = self.ledger.statement(equation, view, given)
        return statement.conditions_in(statement.tree.children)

    def _remarks(self, step: Step) -> Iterator[Condition]:
        for tokens, _ in step.remarks:
            display = Display(tokens, tokens[0], step.equation.tag, ())
            for relation in self._relations(replace(step.equation, display=display, parsed=None)):
                if relation.operator == "=":
                    yield Condition(relation.low - relation.high, step.equation.tag)
                else:
                    self.ledger.bound(relation, step.equation.tag)

    def _hold(self, chain: Chain, left: Node, right: Node, views: tuple[View, ...] = ()) -> None:
        """From now on, these two are equal."""
        step, seen = chain.step, set()
        equation = joined(step.equation, (left, right), "=")
        for view in views or self.ledger.views:
            with suppress(Unreadable):
                statement = self.ledger.statement(equation, view)
                residual = statement.value(statement.formulas[0]) - statement.value(
                    statement.formulas[1]
                )
                if residual not in seen and free_symbols(residual) and not has_switch(residual):
                    seen.add(residual)
                    uses = frozenset(e.heading.name for e in statement.uses if e.heading)
                    unknowns = unknowns_of(chain.printed[0]) & free_symbols(residual)
                    self.ledger.conditions.append(
                        Condition(residual, equation.tag, unknowns, view, uses)
                    )

    def _inequality(self, chain: Chain) -> Reading:
        step, tree = chain.step, chain.step.equation.tree
        if "in" in chain.signs and not any(n.kind == "bracket" for n in chain.sides[-1].walk()):
            self.ledger.signed |= {name for side in chain.sides[:-1] for name in names_in(side)}
            return Reading(chain, Role.PREMISE)
        is_range = all(len(list(side.walk())) < 5 for side in chain.sides)
        is_range &= not any(map(self.ledger.defines, names_in(tree)))
        is_assumed = is_range or step.cues.posits or not {"in", "!="}.isdisjoint(chain.signs)
        if not is_assumed:
            chain.follow_all()
            if step.cues.infers or all(judged.attempt.holds for judged in chain.judged):
                return Reading(chain, Role.CLAIM)
            chain.judged.clear()
        for relation in self._relations(step.equation):
            if relation.operator != "=" and not calls_in(relation.high - relation.low):
                self.ledger.bound(relation, step.equation.tag)
        return Reading(chain, Role.PREMISE)

    # ---- Differential equations

    def _is_an_unknown(self, name: str) -> bool:
        return any(symbol(name) in free_symbols(c.residual) for c in self.ledger.conditions)

    def _differential(self, chain: Chain) -> Reading | None:
        """The derivative of a function with no formula; or, in t, one that its formula lacks."""
        ledger, step = self.ledger, chain.step
        if (found := differentiated(step.equation.tree)) is None or self._is_an_unknown(found[0]):
            return None
        name, x = found
        if ledger.defines(name):
            is_of_time = x.name == "t" and not step.cues.differentiates
            if not is_of_time or chain.attempts(1)[1][-1].holds:
                return None
        function = Definition((x,), arbitrary(name)(x))
        given = Given(values={name: function, x.name: Definition((), x)})
        equation = joined(step.equation, chain.sides[:2], "=")
        statement = ledger.statement(equation, given=given)
        left, right = (statement.value(side) for side in statement.formulas)
        pieces = list(pieces_of(name, x, left - right, statement.conditions, equation))
        self.differentials.add(pieces)
        ledger.functions |= {name}
        ledger.forget(name)
        for piece in (piece for piece in pieces if piece.low and piece.high):
            ledger.bound(Relation(piece.ends[0], "<=", piece.ends[1]), equation.tag)
        return Reading(chain, Role.PREMISE)

    def _boundary(self, chain: Chain) -> Reading | None:
        """Values of functions that have no formula yet, as in I_2(t_1) = I_3(t_1) = 0."""
        heading, tree = chain.step.equation.heading, chain.step.equation.tree
        pieces = self.differentials.of(heading.name) if heading else []
        if heading and heading.formals is not None:
            is_a_point = heading.formals and names_in(chain.sides[1]).isdisjoint(heading.formals)
            is_variable = {*heading.formals} <= {*"txyz", *(p.variable.name for p in pieces)}
            if is_variable or not (is_a_point and (pieces or is_zero(chain.sides[1]))):
                return None
        if any(self.ledger.defines(n) for n in names_in(tree) & self.ledger.functions):
            if all(
                p.solution is not None for n in names_in(tree) for p in self.differentials.of(n)
            ):
                return None
        unknown = {
            n: Definition((p.variable,), arbitrary(n)(p.variable))
            for n in names_in(tree)
            for p in self.differentials.of(n)
        }
        with suppress(Unreadable):
            statement = self.ledger.statement(chain.step.equation, given=Given(values=unknown))
            values = [statement.value(side) for side in statement.chain.children]
            calls = frozenset().union(*map(calls_in, values))
            if calls and all(
                value in calls or not calls_in(value) or -value in calls for value in values
            ):
                for a, b in {*pairwise(values), *((value, values[-1]) for value in values[:-1])}:
                    self.differentials.boundaries.append(Boundary(a - b, chain.step.equation))
                return Reading(chain, Role.PREMISE)
        return None

    def _solution(self, chain: Chain, heading: Heading) -> Reading:
        ledger, equation = self.ledger, chain.step.equation
        every = self.differentials.of(heading.name)
        x = every[0].variable
        chain.step = replace(
            chain.step,
            equation=(
                equation := replace(
                    equation, heading=Heading(heading.name, heading.formals or (x.name,))
                )
            ),
        )
        ends = ends_of(
            ledger.statement(equation).conditions, symbol((heading.formals or (x.name,))[0])
        )
        own = [p for p in every if (p.low, p.high) == ends] or sorted(
            every, key=lambda p: p.solution is not None
        )
        options = {setting: pieces for setting, pieces in self._solved(own, chain)}
        if not options:
            return self._put_in(chain, own[0])
        link, attempts = chain.attempts(1, options)
        attempt = link.settled(attempts, Expected.CLAIM)
        chain.accept(1, link, attempt)
        chain.follow(2)
        value = attempt.setting.given.values.get(heading.name)
        pieces = next(
            (p for s, p in options.items() if s.given.values[heading.name] is value), own[:1]
        )
        in_pieces = len(every) > len(pieces) and not equation.tree.children[1:]
        self._define(chain, pieces[0].relations if in_pieces else ())
        self._note_solved(pieces, heading.name, value if attempt.holds or attempt.slip else None)
        return Reading(chain, Role.CLAIM)

    def _solved(self, pieces: list[Piece], chain: Chain) -> Iterator[tuple[Setting, list[Piece]]]:
        def setting(formula: Expr, tags: tuple[str, ...]) -> Setting:
            value = Definition((pieces[0].variable,), formula)
            return Setting(Given(values={pieces[0].name: value}), tags=tags)

        found = [(piece, self.differentials.solutions(piece)) for piece in pieces]
        if len(pieces) > 1 and any(node.kind == "cases" for node in chain.sides[1].walk()):
            if all(own for _, own in found):
                rows = [(own[0].formula, piece.relations) for piece, own in found]
                yield setting(Cases.of(rows), sum((own[0].tags for _, own in found), ())), pieces
            return
        for piece, own in found:
            yield from ((setting(*solution), [piece]) for solution in own)

    def _note_solved(self, pieces: list[Piece], name: str, value: Definition | None) -> None:
        if value is None:
            return
        rows = (
            value.body.rows
            if isinstance(value.body, Cases) and len(pieces) > 1
            else [(value.body, ())]
        )
        for piece, (formula, _) in zip(pieces, rows, strict=False):
            piece.solution = formula
            for residual, tag in self.differentials.surplus(piece):
                if free_symbols(residual) and not vanishes(residual):
                    self.ledger.conditions.append(Condition(residual, tag))

    def _put_in(self, chain: Chain, piece: Piece) -> Reading:
        """Where no solution could be derived, the author's is put into the equation."""
        self._define(chain, ())
        left, right = piece.equation.tree.children[0].children
        link = Link(
            self.ledger,
            replace(chain.step, equation=piece.equation),
            left,
            "=",
            right,
            self.seconds,
        )
        attempt = link.settled(
            link.attempts([Setting(tags=(piece.equation.tag,))]), Expected.PREMISE
        )
        for _, equation in self.differentials.conditions_on(piece.name) if attempt.holds else ():
            left, *_, right = equation.tree.children[0].children
            other = Link(
                self.ledger, replace(chain.step, equation=equation), left, "=", right, self.seconds
            )
            if not (
                found := other.settled(
                    other.attempts([Setting(tags=(equation.tag,))]), Expected.PREMISE
                )
            ).holds:
                attempt = found
        chain.accept(
            1,
            link,
            replace(attempt, outcome=attempt.outcome.noting("it was put into its equation")),
        )
        chain.follow(2)
        return Reading(chain, Role.CLAIM)

    # ---- Numbers

    def _number(self, chain: Chain) -> Reading | None:
        """A = 250 gives a value, or prints a result."""
        step, heading = chain.step, chain.step.equation.heading
        if len(chain.sides) > 2 or names_in(chain.sides[1]) or not names_in(chain.sides[0]):
            return None
        is_plain = heading is not None and heading.formals == ()
        printed = printed_number(chain.sides[1])
        is_result = (
            not is_plain
            or self.ledger.defines(heading.name)
            or heading.name.endswith("*")
            or not step.cues.posits
        )
        if printed and is_result and not is_zero(chain.sides[1]):
            if found := self.example.result(step, chain.sides[0], printed):
                return Reading(chain, Role.CLAIM, "it is a result of the example", found)
        if (
            heading is None
            or not is_plain
            or is_zero(chain.sides[1])
            and self.ledger.defines(heading.name)
        ):
            return None
        if (
            step.cues.infers
            and (
                self._is_an_unknown(heading.name)
                or self._is_an_unknown(plain(heading.name).name)
                or self.ledger.defines(heading.name)
            )
            and not self.example.given
        ):
            return None
        value = self.ledger.statement(step.equation).value(chain.sides[1])
        if heading.name.endswith("*"):
            self.example.results[symbol(heading.name)] = value
        else:
            self.example.give(heading.name, value, step.equation.tag)
        return Reading(chain, Role.PREMISE)

    # ---- Other equations

    def _define(self, chain: Chain, ranges: tuple[Relation, ...] = ()) -> None:
        equation, forms = chain.step.equation, {}
        assert equation.heading is not None
        mark = replace(AS_IDENTITY, when=ranges) if ranges else None
        sides = {view: chain.last_side(view) for view in View}
        is_new = not self.ledger.defines(equation.heading.name)
        made: dict[Node, Equation] = {}
        for view, side in sides.items():
            if side := side or (chain.sides[1] if is_new else None):
                form = replace(joined(equation, (chain.sides[0], side), "="), mark=mark)
                forms[view] = made.setdefault(side, form)
        if forms:
            self.ledger.define(forms, equation.tag)

    def _as_claim(
        self,
        chain: Chain,
        settings: Iterator[Setting] | None,
        expected: Expected,
        mirror: bool = False,
    ) -> Attempt | None:
        link, attempts = chain.attempts(1, settings)
        if not attempts:
            return None
        attempt = link.settled(attempts, expected, mirror)
        if attempt.holds or attempt.slip or expected >= Expected.LIKELY:
            chain.accept(1, link, attempt)
        return attempt

    def _named(self, chain: Chain, heading: Heading) -> Reading | None:
        """A name on the left is solved for, restated or defined. None if it is none of these."""
        ledger, cues, name = self.ledger, chain.step.cues, heading.name
        written, formals = names_in(chain.sides[1]), heading.formals or ()
        if self.differentials.of(name) and (
            not formals or not written.isdisjoint(formals) or formals == ("t",)
        ):
            return self._solution(chain, heading)
        if ledger.defines(name):
            is_a_value = any(x.endswith("*") for x in formals) or (
                formals and written.isdisjoint(formals)
            )
            if is_a_value or is_zero(chain.sides[1]):
                return None
            ledger.release(formals)
            is_restated = cues.infers and not cues.opens_a_case
            attempt = self._as_claim(
                chain, None, Expected.LIKELY if is_restated else Expected.PREMISE
            )
            is_settled = bool(attempt and (attempt.holds or attempt.slip))
            if (
                not is_settled
                and len(chain.sides) > 2
                or (not is_settled and chain.signs[0] == "=")
            ):
                chain.judged.clear()
            chain.follow(2)
            if not (attempt and attempt.holds and attempt.setting.given.relations):
                self._define(chain)
            return Reading(
                chain,
                Role.CLAIM if chain.judged and chain.judged[0].place == 1 else Role.DEFINITION,
            )
        if not formals and self._rests_on_itself(chain, name):
            return None
        return self._root(chain, heading) or self._definition(chain, heading)

    def _rests_on_itself(self, chain: Chain, name: str) -> bool:
        with suppress(Unreadable):
            statement = self.ledger.statement(chain.link(1).equation)
            return symbol(name) in free_symbols(statement.value(statement.formulas[1]))
        return False

    def _root(self, chain: Chain, heading: Heading) -> Reading | None:
        ledger, cues, name = self.ledger, chain.step.cues, heading.name
        is_starred = name.endswith("*")
        if heading.formals and not is_starred:
            return None
        written = names_in(chain.sides[1])
        is_optimum = is_starred or (cues.optimises and cues.infers)
        settings = [
            *at_the_optimum(ledger, name),
            *as_a_root(ledger, name, self._letters(chain, written), cues.cited, is_optimum),
        ]
        if heading.formals:
            formals = tuple(map(symbol, heading.formals))
            settings = [s.as_function(name, formals) for s in settings]
        expected = (
            Expected.CLAIM
            if is_starred and not cues.posits
            else Expected.LIKELY
            if cues.infers
            else Expected.PREMISE
            if cues.posits
            else Expected.PERHAPS
        )
        attempt = self._as_claim(chain, iter(settings), expected) if settings else None
        if not (attempt and (attempt.holds or attempt.slip)):
            is_bound = any(plain(name) in c.unknowns for c in ledger.conditions)
            if not (is_starred or is_bound):
                chain.judged.clear()
            if not chain.judged:
                return None
        chain.follow(2)
        if is_starred:
            self._define(chain)
        else:
            self._conclude(chain, frozenset([symbol(name)]))
        return Reading(chain, Role.CLAIM)

    def _letters(self, chain: Chain, written: frozenset[str]) -> frozenset[str]:
        """Those, and the letters behind the names among them."""
        with suppress(Unreadable):
            statement = self.ledger.statement(chain.link(1).equation)
            return written | {x.name for x in free_symbols(statement.value(statement.formulas[1]))}
        return written

    def _definition(self, chain: Chain, heading: Heading) -> Reading:
        self.ledger.release(heading.formals or ())
        chain.follow(2)
        self._define(chain)
        self.example.given.pop(symbol(heading.name), None)
        return Reading(chain, Role.DEFINITION)

    def _conclude(self, chain: Chain, unknowns: frozenset[Symbol] = frozenset()) -> None:
        """What followed from conditions, or from nothing, is a condition from now on."""
        count, tag = len(self.ledger.conditions), chain.step.equation.tag
        attempt = chain.judged[0].attempt if chain.judged and chain.judged[0].place == 1 else None
        is_identity = (
            attempt is not None
            and not attempt.setting.tags
            and (attempt.holds or bool(attempt.slip))
        )
        if attempt and attempt.setting.is_example:
            return
        if not is_identity:
            view = attempt.setting.view if attempt and attempt.holds else View.EXACT
            self._hold(chain, chain.sides[0], chain.sides[1], (view,) if attempt else ())
        if attempt and attempt.slip:
            self._hold(chain, chain.printed[0], chain.printed[1], (View.PRINTED,))
            self.ledger.differing[View.PRINTED][f"({tag})"] = tag
        new = self.ledger.conditions[count:]
        self.ledger.conditions[count:] = [c._replace(unknowns=c.unknowns | unknowns) for c in new]

    def _equation(self, chain: Chain) -> Reading:
        step, heading = chain.step, chain.step.equation.heading
        self.ledger.release(x.name for x in unknowns_of(step.equation.tree))
        reading = None
        if heading and heading.formals is not None and chain.signs[0] in "=~":
            reading = self._named(chain, heading)
        if reading is None:
            expected = expectation(step, chain.sides, self.ledger)
            is_a_formula = not (heading or len(chain.sides) > 2 and expected is Expected.CLAIM)
            self._as_claim(chain, None, expected, mirror=is_a_formula and expected < Expected.CLAIM)
            reading = Reading(chain, Role.CLAIM if chain.judged else Role.PREMISE)
            reading.is_tentative = expected is Expected.PERHAPS
            chain.follow(2)
            if chain.signs[0] == "=":
                self._conclude(chain)
        return self._with_ending(reading)

    def _with_ending(self, reading: Reading) -> Reading:
        """A last number is a result, a last `= 0` a condition, and a last sign a claim."""
        chain = reading.chain
        place = len(chain.sides) - 1
        if place > 1 and not chain.ends_in_zero and (printed := printed_number(chain.sides[-1])):
            if (
                any(judged.attempt.setting.is_example for judged in chain.judged)
                or chain.step.equation.heading
            ):
                reading.number = self.example.result(chain.step, chain.sides[0], printed)
        if not chain.ends_in_zero:
            return reading
        if chain.signs[-1] not in "=~":
            link, attempts = chain.attempts(place)
            reading.sign = link.settled(attempts, Expected.PREMISE)
        elif not (link := chain.link(place)).attempt(Setting()).holds:
            self._hold(chain, chain.sides[-2], chain.sides[-1])
            if chain.sides[-2] is not chain.printed[-2]:
                self._hold(chain, chain.printed[-2], chain.sides[-1], (View.PRINTED,))
        return reading
