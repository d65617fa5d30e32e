"""Where a claim on a model file must hold: each region that its conditions leave open."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from sympy import Expr, Integral, S, Sum, Symbol

from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.marks import CURVATURE, SLOPE, Mark
from ramp_sym.audit.model_file.borders import idle_rows, past_the_frame, wrong_end
from ramp_sym.audit.model_file.branch import RegionBranch, as_doubt
from ramp_sym.audit.model_file.held import Held
from ramp_sym.audit.model_file.labels import (
    Pin,
    Pins,
    left_free,
    left_out,
    names_the_optimum,
    renaming,
    unexplained_argument,
)
from ramp_sym.audit.model_file.quantities import Quantity
from ramp_sym.audit.model_file.ties import meeting_at
from ramp_sym.audit.model_file.verdicts import as_condition, compared, domain_of
from ramp_sym.audit.model_file.wording import covering, in_words
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.subject import Kind
from ramp_sym.audit.territory import Ground, Obligation, Rewriting, Row, Side, Territory
from ramp_sym.errors import InputError
from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.derivation import Variant
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import t
from ramp_sym.model.regions import regions_of
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.cases import Cases, has_switch
from ramp_sym.proof.decide import NO_POINT, Decision, Domain, Verdict
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Unresolved
from ramp_sym.proof.roots import Root

Comparison = Obligation[RegionBranch]
Branches = dict[object, RegionBranch]


def _indicator(rows: Sequence[tuple[Relation, ...]]) -> Expr:
    """A formula that is smooth only where it is known which of the rows applies."""
    return Cases.of([*((S.One, relations) for relations in rows), (S.Zero, ())])


class Regions(Territory[RegionBranch]):
    """`known` is shared by all claims on the model, so that each region's points are found once."""

    def __init__(self, claim: Claim, instance: Instance, known: Branches) -> None:
        self.instance, self.model, self._known = instance, instance.model, known
        self.mark, self.statement = claim.mark, claim.statement
        self.quantity, self.role = Quantity(self.model, self.mark), claim.statement.role
        self._is_optimum = self.quantity.is_decision or names_the_optimum(self.statement)
        self._stationary = self._optimal_decisions(claim)
        self.is_stationary = self._is_optimum or bool(self.mark.root or self._stationary)
        self.formula = self.quantity.formula
        for x in (d.symbol.name for d in self.model.decisions if d.whole):
            if self.quantity.is_derivative and x in self.mark.arguments:
                raise Unresolved(f"{x} is a whole number, so the objective has no derivative in it")
        if self.statement.arguments and not self.statement.is_ode:
            arguments = [self.statement.value(node) for node in self.statement.arguments]
            # I(T, t) may list what the level rests on beside its variable.
            if len(arguments) == len(self.role.variables):
                self.formula = self.formula.func(*arguments)
            elif not all(argument.is_Symbol for argument in arguments):
                raise Unresolved("cannot tell which argument on the left side is the variable")
        self.pins = tuple(Pins(self.statement, self.quantity, claim.relations))
        pinned = [Relation(pin.name, "=", pin.value) for pin in self.pins]
        ends = (end for relation in claim.every_relation for end in (relation.low, relation.high))
        values = map(self.as_meant, claim.values)
        used = frozenset().union(*map(free_symbols, (self.formula, *values, *ends)))
        self.variables = sorted((s for s in used if s.name not in self.model.names), key=str)
        self.frame, self.relations = tuple(self._frame()), (*claim.relations, *pinned)
        self.frame_ends = [limit._replace(operator="=") for limit in self.frame]
        self._decisions: dict[Comparison, Decision] = {}

    def _optimal_decisions(self, claim: Claim) -> tuple[Symbol, ...]:
        """Those in which the slope vanishes where the formula is meant."""
        every, statement = self.model.stationary, self.statement
        if self.model.horizon and (self.mark.root or self._is_optimum):
            starred = {symbol(name.rstrip("*")) for name in (self.mark.root or "").split()}
            if not every or not {*starred, self.quantity.formula}.isdisjoint(self.model.ends):
                raise Unresolved(
                    "the best ends rest on the other cycles too; `link` is their condition"
                )
        if self.mark.root:
            return every
        if self._is_optimum:
            free = left_free(statement) - {self.quantity.formula}
            return tuple(x for x in every if x not in free) or every
        is_fixed = any(relation.operator == "=" for relation in claim.relations)
        is_bounded = is_fixed or self.mark.when or len(claim.rows) > 1
        if self.role.kind is not Kind.VALUE or is_bounded:
            return ()
        if lacking := left_out(self.quantity, claim.values[-1]):
            other = f"{' and '.join(map(str, lacking))} at the optimum"
            if statement.doubts(Doubt(other, "if so, star the left side", Standing.FIRST)):
                return tuple(lacking)
        return ()

    def as_meant(self, formula: Expr) -> Expr:
        """In Z(M) = A/T, the T on the right is not M. It becomes T', which has any value."""
        free = {pin.name: symbol(f"{pin.name}'") for pin in self.pins}
        return formula.xreplace(free | {held: held for held in formula.atoms(Held)})

    @cached_property
    def _span(self) -> tuple[Expr, Expr]:
        """That of the claimed level, or else of the first."""
        levels = sorted(self.model.levels, key=lambda level: level.name != self.role.level)
        return (levels[0].start, levels[0].edges[-1]) if levels else (S.Zero, S.One)

    def _frame(self) -> Iterator[Relation]:
        """A level is claimed within its stages, and any other function from 0 on."""
        for x in self.variables:
            if not (self.role.level and x == t):
                yield Relation(S.Zero, "<=", x)
        if self.role.level:
            yield Relation(self._span[0], "<=", self.formula.args[0])
            yield Relation(self.formula.args[0], "<=", self._span[1])

    def _with_cases(self, variant: Variant, formulas: Sequence[Expr]) -> Iterator[Expr]:
        """Leaving the others out lets equations share their regions."""
        for formula in formulas:
            formula = formula.replace(Held, lambda inner, *_: inner)
            if has_switch(variant.general(formula, None)):
                yield formula

    def _on(
        self, formulas: Sequence[Expr], given: Sequence[Relation], framed: bool = True
    ) -> list[RegionBranch]:
        low, high = self._span
        # A function may change its formula beyond the cycle, so it is drawn there too.
        variables = tuple(
            (x, low, high) if self.role.level and x == t else (x, S.Zero, 2 * high)
            for x in self.variables
        )
        level = self.role.level if self.statement.is_ode else None
        setting = variables, level, self._stationary, self._is_optimum
        given = (*(self.frame if framed else ()), *self.relations, *given)
        branches = []
        for choices in self.model.every_choice():
            if set(self.mark.choices) <= set(choices):
                variant = self.instance.derivation.under(choices)
                needed = (self.formula, *self._further(), *self._with_cases(variant, formulas))
                for region in regions_of(variant, needed, given):
                    new = RegionBranch(self.instance, region, *setting)
                    branches.append(self._known.setdefault((region, setting), new))
        possible = [branch for branch in branches if not branch.is_contradictory]
        return [branch for branch in possible if not branch.is_thin] or possible

    def _further(self) -> Iterator[Expr]:
        """What must be smooth beside the quantity."""
        if self.is_stationary:
            yield self.model.objective
        if self.statement.is_ode and self.role.level:
            solved = next(level for level in self.model.levels if level.name == self.role.level)
            ends = [(Relation(t, "<=", stage.until),) for stage in solved.stages]
            yield Cases.of(
                [*zip((s.change for s in solved.stages), ends, strict=True), (S.Zero, ())]
            )

    def expected(self, branch: RegionBranch) -> Expr:
        decisions = self.statement.subject.decisions
        point = {pin.name: branch.value(pin.value) for pin in self.pins if pin.name in decisions}
        return substitute(self._quantity(branch), point) if point else self._quantity(branch)

    def _derivatives(self, branch: RegionBranch) -> list[Expr]:
        """On a tie, those of the regions that meet there; first the side that the text picks."""
        sides, is_certain = meeting_at(branch, self.formula, self.relations)
        found = [self.quantity.derivative(branch.variant, side, branch.kept) for side in sides]
        if not is_certain and len(set(found)) != 1:
            raise Unresolved("cannot tell which regions meet here: name a side in `when`")
        return list(dict.fromkeys(found))

    def _quantity(self, branch: RegionBranch) -> Expr:
        if self.quantity.is_derivative:
            return self._derivatives(branch)[0]
        if branch.level:
            change = branch.variant.change(branch.level, branch.region)
            return branch.variant.specialise(change, branch.kept)
        return branch.value(self.formula)

    def comparisons(
        self, row: Row, sides: Sequence[Side], *more: Relation, framed: bool = True
    ) -> Iterator[Comparison]:
        """Where `more` holds too. Unless `framed`, also outside a level's stages."""
        formulas = [g for side in sides for g in side[1:] if g is not None]
        formulas += [_indicator(row.unless)] if row.unless else []
        with as_doubt():
            for branch in self._on(formulas, (*row.relations, *more), framed):
                if row.unless and row.covers(branch) is False:
                    continue
                for place, value, other in sides:
                    expected = self.expected(branch) if other is None else branch.value(other)
                    yield Obligation(branch.value(value), expected, row, place, [branch])

    def obligations(self, rows: Iterable[tuple[Row, Sequence[Side]]]) -> list[Comparison]:
        """Each with a branch first in which a point was found, if it has one."""
        found = super().obligations(rows)
        for obligation in found:
            inhabited = (b for b in obligation.branches if b.points.first is not None)
            first = next(inhabited, obligation.branch)
            obligation.branches.sort(key=lambda branch: branch is not first)
        return found

    def domain(self, obligation: Comparison) -> Domain:
        return domain_of(obligation.branch)

    def has_point(self, obligation: Comparison) -> bool:
        return obligation.branch.points.first is not None

    def equates_values(self, obligation: Comparison) -> bool:
        return not self._may_cancel and self._eliminated(obligation.branch) is None

    @property
    def _may_cancel(self) -> bool:
        return self.role.kind is Kind.FIRST_ORDER and self.statement.is_condition

    @property
    def _is_solved(self) -> bool:
        """Whether the slope is set to 0."""
        is_zero = self.statement.last_sign in ("=", "~")
        return self._may_cancel or (self.mark.quantity == SLOPE and is_zero)

    def _is_certain(self, pin: Pin, obligation: Comparison) -> bool:
        """Z(h) may be a function of h, and Z(1) the least cost over the other decisions."""
        if pin.is_named:
            return True
        branch, pinned = obligation.branch, {other.name for other in self.pins}
        lacking = free_symbols(obligation.expected) - free_symbols(obligation.printed)
        if len(pinned) > 1 or lacking & (self.statement.subject.decisions - pinned):
            return False
        if not pin.value.is_Symbol:
            return True
        regions = regions_of(branch.variant, (self.model.objective,))
        borders = (
            r for g in regions for r in (*g.conditions, *(c.relation for c in g.constraints))
        )
        gap = pin.name - branch.value(pin.value)
        return any(r.low - r.high in (gap, -gap) for r in borders)

    def _other_reading(self, obligation: Comparison) -> str | None:
        """Why a formula that fails may be right for what its left side means."""
        for name, value, _ in (pin for pin in self.pins if not self._is_certain(pin, obligation)):
            return f"it fails if the left side means {name} = {value}; say what it means in `when`"
        is_partly_optimal = 0 < len(self._stationary) < len(self.model.stationary)
        if is_partly_optimal and self.quantity.is_derivative and self.mark.quantity != SLOPE:
            return "it is not the partial derivative, but the starred decision may move with it"
        is_free = not self.is_stationary and all(r.operator != "=" for r in self.relations)
        if is_free and (name := unexplained_argument(self.statement)):
            return f"{name} on the left may be one value of a decision: give it in `when` or `root`"
        return None

    def _eliminated(self, branch: RegionBranch) -> list[Expr] | None:
        """The derivative with other decisions eliminated, if an equality binds the marked one."""
        if self.mark.quantity not in (SLOPE, CURVATURE) or len(set(self.mark.arguments)) > 1:
            return None
        x = symbol(self.mark.arguments[0])
        if any(pin.name == x for pin in self.pins) or not branch.tangents.binds(x):
            return None
        along = branch.slope_along if self.mark.quantity == SLOPE else branch.curvature_along
        return [along(direction) for direction in branch.tangents.moving(x)]

    def _judged(self, obligation: Comparison) -> Decision:
        printed, expected, branch = obligation.printed, obligation.expected, obligation.branch
        eliminated = self._eliminated(branch)
        if self._may_cancel and eliminated != []:
            return as_condition(
                printed, eliminated or [expected], branch, symbol(self.mark.arguments[0])
            )
        if eliminated is None:
            return compared(printed, expected, branch)
        x = self.mark.arguments[0]
        if self._may_cancel:
            return Decision(Verdict.UNDECIDED, f"an equality fixes {x}: its slope need not vanish")
        decision = compared(printed, expected, branch)
        if decision.verdict is Verdict.PROVED and not self._is_solved:
            return decision
        for other in (compared(printed, derivative, branch) for derivative in eliminated):
            if other.verdict is not Verdict.REFUTED:
                note = "it is the derivative along the equality"
                return replace(other, reason=other.reason or note)
        if decision.verdict is Verdict.PROVED:
            reason = f"it is the partial derivative, which need not vanish: an equality binds {x}"
            return Decision(Verdict.UNDECIDED, reason)
        return decision

    def _decided(self, obligation: Comparison) -> Decision:
        decision = self._judged(obligation)
        if decision.verdict is Verdict.REFUTED and (reason := self._other_reading(obligation)):
            return Decision(Verdict.UNDECIDED, reason)
        is_of_an_end = any(symbol(name) in self.model.ends for name in self.mark.arguments)
        if decision.verdict is Verdict.PROVED and is_of_an_end and self._is_solved:
            reason = "it is one cycle's slope, which need not vanish; `link` is the condition"
            decision = Decision(Verdict.UNDECIDED, reason)
        guessed = ", ".join(f"{x} = {value}" for x, value, is_named in self.pins if not is_named)
        if decision.verdict is Verdict.PROVED and guessed:
            notes = (f"the left side is read at {guessed}", decision.reason)
            decision = replace(decision, reason="; ".join(filter(None, notes)))
        if obligation.branch.points.first is not None or decision.verdict is Verdict.SKIPPED:
            return decision
        if all(branch.has_no_interior for branch in obligation.branches):
            return Decision(Verdict.SKIPPED)
        return replace(decision, reason=self._nowhere(obligation.branch))

    def decide(self, obligation: Comparison) -> Decision:
        if obligation not in self._decisions:
            with as_doubt():
                decision = self._decided(obligation)
            self._decisions[obligation] = decision
        return self._decisions[obligation]

    def _nowhere(self, branch: RegionBranch) -> str:
        where = Mark("", branch.choices, branch.region.conditions)
        if not str(where):
            return NO_POINT
        return f"no proof under `{where}`, where no point was found either"

    def gap(self, rows: Sequence[Row]) -> str | None:
        if any(not row.relations for row in rows):
            return None
        cycle = [Relation(x, "<=", self._span[1]) for x in self.variables if self.model.levels]
        with as_doubt():
            for branch in self._on([_indicator([row.relations for row in rows])], cycle):
                if not any(row.covers(branch) for row in rows) and not branch.has_no_interior:
                    if branch.points.first is None:
                        return "cannot tell whether the rows of the cases cover the range"
                    where = Mark("", branch.choices, branch.region.conditions)
                    return f"no row of the cases covers `{where}`"
        return None

    def on_breakpoint(self, obligation: Comparison) -> bool:
        return any(constraint.stated for constraint in obligation.branch.constraints)

    def may_jump(self, failure: Comparison, proved: Sequence[Comparison]) -> bool:
        """On a tie, the engine gives the formula of one side only."""
        levels = (level for level in self.model.levels if level.name == self.role.level)
        jumps = any(stage.jump != 0 for level in levels for stage in level.stages)
        if jumps and not self.statement.is_ode:
            edges = (e for level in self.model.levels for e in level.edges[1:-1])
            at = (Relation(self.formula.args[0], "=", edge) for edge in edges)
            return any(failure.branch.holds(relation) for relation in at)
        if not (self.quantity.is_derivative or self.statement.is_ode):
            return False
        if free_symbols(failure.printed) & {self.as_meant(pin.name) for pin in self.pins}:
            return False  # it is no value at the point, from either side
        branch = failure.branch
        if not any(constraint.stated for constraint in branch.constraints):
            return False
        sides = regions_of(branch.variant, (self.formula, *self._further()), self.frame)
        borders = (relation for region in sides for relation in region.conditions)
        if not any(branch.region.compare(r.low, r.high) == 0 for r in borders):
            return False
        if self._may_cancel or not self.quantity.is_derivative:
            return True
        slopes = self._derivatives(branch)[1:]
        return any(
            compared(failure.printed, g, branch).verdict is not Verdict.REFUTED for g in slopes
        )

    def reservation(self, claim: Claim) -> tuple[Decision, Comparison | None] | None:
        past = past_the_frame(self, claim)
        if past is not None and past.verdict is not Verdict.PROVED:
            return past, None
        notes = (past.reason if past else "", idle_rows(self, claim), renaming(self.statement))
        return wrong_end(self, claim) or (
            Decision(Verdict.PROVED, "; ".join(filter(None, notes))),
            None,
        )

    def grounds(self, obligation: Comparison) -> Iterator[tuple[RegionBranch, Ground]]:
        for branch in obligation.branches:
            with as_doubt():
                fixed = (free_symbols(c.equation) for c in branch.constraints if c.stated)
                values, negative = branch.instance.point.values, branch.instance.model.negative
                free = values.keys() - frozenset().union(*fixed)
                strict = {p: -1 if p in negative else 1 for p in free if values[p] != 0}
                facts = Facts(branch.region.facts.relations, branch.positive)
                domain, is_thin = domain_of(branch), branch.has_no_interior
            yield branch, Ground(facts, strict, domain, branch.vanishes, is_thin)

    # ---- To explain a refutation

    def shown(self, name: Symbol) -> bool:
        return True

    def compact(self, failure: Comparison) -> Expr:
        eliminated = self._eliminated(failure.branch) if self._is_solved else None
        return self._compact((eliminated or [failure.expected])[0], failure.branch)

    def _compact(self, expected: Expr, branch: RegionBranch) -> Expr:
        if self.role.kind is Kind.UNKNOWN:
            with suppress(InputError):
                return self._solved(expected, branch)
        closed = closed_form(expected, branch.positive)
        return (
            expected
            if closed.has(Integral, Sum) or len(str(closed)) > 3 * len(str(expected))
            else closed
        )

    def _solved(self, expected: Expr, branch: RegionBranch) -> Expr:
        """The name in closed form; or, for an equation, the condition that fixes it."""
        own = [c.equation for c in branch.constraints if c.unknown == self.formula]
        if self.statement.is_condition and own:
            return closed_form(own[0], branch.positive)
        value = branch.variant.solutions(branch.region).get(self.formula) if own else None
        if self.quantity.is_decision and not self.statement.is_condition:
            value = branch.root(self.formula)
        if value is None or value.has(Root):
            raise Unresolved(f"{self.formula} has no closed form")
        return value

    def rewritings(self, failure: Comparison) -> Sequence[Rewriting]:
        branch = failure.branch
        if self._may_cancel:
            branch = branch.at_stationary_points([symbol(self.mark.arguments[0])])
        return branch.rewritings

    def targets(self, failure: Comparison) -> Sequence[Expr]:
        if not self._may_cancel:
            return (failure.expected,)
        return (*(self._eliminated(failure.branch) or [failure.expected]), S.Zero)

    def as_cases(self, failure: Comparison) -> Expr | None:
        return self._by_cases([b for b in self._on((), ()) if b.choices == failure.branch.choices])

    def under_any_choice(self, failure: Comparison) -> Expr | None:
        if len(self.mark.choices) == len(self.model.options) or self.is_stationary:
            return None
        with as_doubt():
            variant = self.instance.derivation.under(self.mark.choices)
            needed, given = (self.formula, *self._further()), (*self.frame, *self.relations)
            branches = [
                replace(failure.branch, region=r) for r in regions_of(variant, needed, given)
            ]
            if (cases := self._by_cases(branches)) is not None or not branches:
                return cases
            return self._compact(self.expected(branches[0]), branches[0])

    def _by_cases(self, branches: Sequence[RegionBranch]) -> Expr | None:
        groups: dict[Expr, list[RegionBranch]] = {}
        for branch in branches:
            groups.setdefault(self.expected(branch), []).append(branch)
        if len(groups) < 2:
            return None
        return Cases.of(
            (self._compact(value, group[0]), when)
            for value, group in groups.items()
            for _, when in covering(group, [b for b in branches if b not in group])
        )

    def remark(self, obligations: Sequence[Comparison], corrected: bool, explained: bool) -> str:
        """Where the formula holds and where it fails, unless it fails throughout."""
        verdicts: dict[RegionBranch, set[Verdict]] = {}
        for obligation in obligations:
            verdict = self.decide(obligation).verdict
            for branch in (b for b in obligation.branches if b.points.first is not None):
                verdicts.setdefault(branch, set()).add(verdict)
        holds = [branch for branch, found in verdicts.items() if found == {Verdict.PROVED}]
        fails = [branch for branch, found in verdicts.items() if Verdict.REFUTED in found]
        if fails and not (holds or corrected or explained) and self.role.kind is Kind.UNKNOWN:
            return "no closed form was found to offer in its place"
        if len({obligation.row for obligation in obligations}) > 1 or not (holds and fails):
            return ""
        here, there = (
            in_words(group, [branch for branch in verdicts if branch not in group])
            for group in (holds, fails)
        )
        return f"it holds under {here}, and fails under {there}"
