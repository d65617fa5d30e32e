"""Which equations a model's derivation has. What regions share is stated once."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import combinations_with_replacement
from typing import NamedTuple, TypeVar

from sympy import Add, Expr, S, Symbol

from ramp_sym.audit.marks import CURVATURE, HESSIAN, ODE, SLOPE, Mark
from ramp_sym.audit.model_file.quantities import mark_for
from ramp_sym.errors import InputError
from ramp_sym.model.derivation import Variant
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import OBJECTIVE, Choices, Definition, Level, Option, Variable, t
from ramp_sym.model.regions import Region, regions_of
from ramp_sym.model.unfolding import stays_open
from ramp_sym.notation.plain_sympy import with_letters
from ramp_sym.output.cases import Case, When, cases_of, stage_cases
from ramp_sym.output.displays import Line
from ramp_sym.output.labels import Labels, derivative_tex, determinant, objective_symbol
from ramp_sym.output.links import links_within
from ramp_sym.output.optimality import Optimality
from ramp_sym.output.shorthand import Shorthand
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation

Value = TypeVar("Value", bound=Hashable)
MOST_DISPLAYS = 600  # for the objective and its derivatives, in all regions
_LARGEST_DETERMINANT = 2  # a larger one is no clearer than its entries


class Solved(NamedTuple):
    """A stage of a level."""

    equation: Line
    solutions: list[Line]


class Fixing(NamedTuple):
    """What fixes a name in [find], in one case."""

    unknown: Variable
    condition: Line
    solution: Line | None


class Optimum(NamedTuple):
    """The objective in one region, and its derivatives."""

    choices: Choices
    when: When
    uses: list[Symbol]  # the cases of named quantities that hold in it
    objective: Line
    slopes: list[Line]
    curvatures: list[Line]
    determinant: Line | None
    equalities: list[tuple[Symbol, Expr]]  # each multiplier, with the formula that is 0
    balances: list[tuple[Symbol, Expr]]  # under equalities: each slope, and what it must equal


def _mark(name: str, choices: Choices, when: When) -> Mark:
    return replace(mark_for(name), choices=choices, when=when)


def _has_equality(option: Option) -> bool:
    return any(c.relation.operator == "=" for a in option.alternatives for c in a.where)


class Outline:
    """An option that only sets values is not split up: its names stay in the formulas."""

    def __init__(self, instance: Instance) -> None:
        self.model = model = instance.model
        self._derivation = instance.derivation
        self._open = {
            o.name for o in model.options if stays_open(o, model) and not _has_equality(o)
        }
        closed = (tuple(c for c in way if c[0] not in self._open) for way in model.every_choice())
        self._variants = [self._derivation.under(choices) for choices in dict.fromkeys(closed)]
        self._short = cache(Shorthand)
        self.labels, self._value = Labels(model), objective_symbol(model)
        self._cases: dict[Symbol, dict[Expr, Symbol]] = {}  # of the names that have several

        self.definitions = [self._stated(d) for d in model.definitions]
        self.stages = {level.name: self._stages(level) for level in model.levels}
        self.fixings = [fixing for unknown in model.unknowns for fixing in self._fixings(unknown)]
        self.quantities = [line for name in self._in_order() for line in self._quantity(name)]
        self.has_cases = bool(self._cases)
        self._links: list[tuple[Choices, When, When]] = []
        self.regions = list(self._regions())
        self.links = list(links_within(model, self._links)) if model.horizon else []
        self.typeset = self.labels.typesetter()

    def _line(self, left: Expr | None, form: Expr, mark: Mark, shown: When = ()) -> Line:
        form = with_letters(form, frozenset({t, *map(symbol, self.model.names)}))
        return Line("" if left is None else self.labels.tex(left), form, mark, shown)

    def _stated(self, definition: Definition) -> Line:
        name, variables, body, *_ = definition
        left = arbitrary(name)(*variables) if variables else symbol(name)
        return self._line(left, body, mark_for(name))

    def _signs(self, variant: Variant) -> When:
        """The names of options that are left open, where no alternative makes them negative."""
        facts, values = Facts((), variant.positive), dict[Symbol, list[Expr]]()
        for option in (o for o in self.model.options if o.name in self._open):
            for definition in (d for a in option.alternatives for d in a.definitions):
                values.setdefault(symbol(definition.name), []).append(definition.body)
        names = (name for name, each in values.items() if all(map(facts.shows_nonnegative, each)))
        return tuple(Relation(S.Zero, "<=", name) for name in names)

    def _occurs(self, variant: Variant, when: When) -> bool:
        """Whether some alternative of the open options leaves room for these conditions."""
        ways = (way for way in self.model.every_choice() if set(variant.choices) <= set(way))
        return any(regions_of(self._derivation.under(way), (), when) for way in ways)

    def _shared(
        self, find: Callable[[Variant, When], Iterable[Case[Value]]]
    ) -> list[tuple[Choices, Variant, Case[Value]]]:
        """The cases under each choice. One that is the same under all comes once, with none."""
        found: dict[tuple[Value, When], list[tuple[Variant, Case[Value]]]] = {}
        for variant in self._variants:
            for case in find(variant, self._signs(variant)):
                if not self._open or self._occurs(variant, case.when):
                    found.setdefault((case.value, case.when), []).append((variant, case))
        shared: list[tuple[Choices, Variant, Case[Value]]] = []
        for group in found.values():
            is_general = len(group) == len(self._variants)
            shared += [((), *group[0])] if is_general else [(v.choices, v, c) for v, c in group]
        return shared

    def _own(self, variant: Variant, formula: Expr, region: Region) -> Expr:
        return variant.specialise(self._short(variant, region).form(formula))

    def _stages(self, level: Level) -> list[Solved]:
        call = arbitrary(level.name)(t)

        def find(variant: Variant, signs: When) -> Iterator[Case[tuple[int, Expr]]]:
            for index, case in stage_cases(
                variant, level, partial(self._own, variant, call), signs
            ):
                yield Case((index, case.value), *case[1:])

        stages, name = [], derivative_tex(self.labels.tex(call), [t.name], is_partial=False)
        for stage, start in zip(level.stages, level.edges, strict=False):
            inside = Relation(start, "<", t), Relation(t, "<", stage.until)
            mark = Mark(ODE, when=inside, arguments=(level.name,))
            stages.append(Solved(Line(name, with_letters(stage.change), mark, inside), []))
        for choices, variant, ((index, form), when, _, region) in self._shared(find):
            closed = self._short(variant, region).closed(form)
            mark = _mark(level.name, choices, when)
            stages[index].solutions.append(self._line(call, closed, mark, when))
        return stages

    def _fixings(self, variable: Variable) -> Iterator[Fixing]:
        x = variable.symbol

        def solved(variant: Variant, region: Region) -> tuple[Expr, Expr | None]:
            short = self._short(variant, region)
            unknown = next(unknown for unknown in short.unknowns if unknown.symbol == x)
            return short.closed(unknown.equation), short.solution(unknown)

        def find(variant: Variant, signs: When) -> list[Case[tuple[Expr, Expr | None]]]:
            return cases_of(variant, (x,), partial(solved, variant), signs)

        cases = self._shared(find)
        for number, (choices, _, ((equation, solution), when, _, _)) in enumerate(cases, start=1):
            left = self.labels.case(x, number) if cases[1:] else x
            mark = _mark(x.name, choices, when)
            line = None if solution is None else self._line(left, solution, mark)
            yield Fixing(variable, self._line(None, equation, mark), line)

    def _in_order(self) -> list[Symbol]:
        """The named quantities as the file lists them, but each after those that it names."""
        bodies = {symbol(d.name): d.body for d in self.model.every_definition if not d.variables}
        ordered: dict[Symbol, None] = {}

        def visit(name: Symbol, path: frozenset[Symbol]) -> None:
            if name not in ordered and name not in path:
                for other in (n for n in bodies if n in free_symbols(bodies[name])):
                    visit(other, path | {name})
                ordered[name] = None

        for name in bodies:
            visit(name, frozenset())
        return [n for n in ordered if n in self._variants[0].unfolding.numbers and n != self._value]

    def _quantity(self, name: Symbol) -> list[Line]:
        """Its closed form in each case, unless its definition says all."""

        def find(variant: Variant, signs: When) -> list[Case[Expr]]:
            return cases_of(variant, (name,), partial(self._own, variant, name), signs)

        cases, lines = self._shared(find), []
        forms = dict.fromkeys(case.value for _, _, case in cases)
        if len(forms) > 1:
            numbered = enumerate(forms, start=1)
            self._cases[name] = {form: self.labels.case(name, n) for n, form in numbered}
        for choices, variant, (form, when, _, region) in cases:
            left = self._cases[name][form] if name in self._cases else name
            closed = self._short(variant, region).closed(form)
            if name not in self._cases and closed == variant.unfolding.numbers[name].body:
                return []
            lines.append(self._line(left, closed, _mark(name.name, choices, when), when))
        return lines

    def _equalities(self, variant: Variant) -> list[Expr]:
        """The formulas that `where` sets to 0, as far as a continuous decision moves them."""
        model = self.model
        chosen = (c for _, a in model.alternatives(variant.choices) for c in a.where)
        relations = (condition.relation for condition in (*model.where, *chosen))
        moving = {*model.continuous, *(unknown.symbol for unknown in model.unknowns)}
        gaps = (low - high for low, operator, high in relations if operator == "=")
        return [
            g for g in gaps if model.continuous and moving & free_symbols(variant.general(g, None))
        ]

    def _regions(self) -> Iterator[Optimum]:
        objective = self.model.objective

        def everything(variant: Variant, region: Region) -> Hashable:
            formulas = (objective, *self._equalities(variant))
            return *(variant.quantity(g, region) for g in formulas), variant.unknowns(region)

        def find(variant: Variant, signs: When) -> list[Case[Hashable]]:
            return cases_of(variant, (objective,), partial(everything, variant), signs)

        cases, decisions = self._shared(find), len(self.model.continuous)
        if len(cases) * (decisions + 1) * (decisions + 2) // 2 > MOST_DISPLAYS:
            raise InputError(
                f"{len(cases)} regions need more than the limit of {MOST_DISPLAYS} equations; "
                "ask for one quantity at a time"
            )
        for number, (choices, variant, case) in enumerate(cases, start=1):
            short = self._short(variant, case.region)
            self._links.append((variant.choices, case.when, self._signs(variant)))
            yield self._optimum(short, choices, case.when, number if cases[1:] else None)

    def _optimum(
        self, short: Shorthand, choices: Choices, when: When, number: int | None
    ) -> Optimum:
        labels, decisions = self.labels, self.model.continuous
        value = self._value if number is None else labels.case(self._value, number)
        derivatives = Optimality(short, value, lambda x: labels.derivative(x))
        forms = {
            n: short.variant.specialise(short.form(n)) for n in short.needs(derivatives.objective)
        }
        cased = {n: self._cases[n].get(form, n) for n, form in forms.items() if n in self._cases}

        def line(left: Expr, form: Expr, word: str, *variables: Symbol) -> Line:
            mark = Mark(word, choices, when, arguments=tuple(dict.fromkeys(map(str, variables))))
            return self._line(left, form.xreplace(cased), mark)

        name, pairs = labels.derivative, combinations_with_replacement(decisions, 2)
        gaps, hessian = self._equalities(short.variant), None
        equalities = list(zip(labels.multipliers(len(gaps)), gaps, strict=True))
        pulls = {x: Add(*(m * derivatives.normal(g, x) for m, g in equalities)) for x in decisions}
        if len(decisions) == _LARGEST_DETERMINANT and not (equalities or self.model.horizon):
            entries = [name(x, y) for x in decisions for y in decisions]
            hessian = line(labels.determinant, determinant(entries), HESSIAN)
        objective = line(value, short.closed(derivatives.objective), OBJECTIVE)
        if self._value == self.model.objective:
            objective = replace(objective, mark=_mark(self._value.name, choices, when))
        return Optimum(
            choices,
            when,
            [case for quantity, case in cased.items() if case != quantity],
            objective,
            [line(name(x), derivatives.slope(x), SLOPE, x) for x in decisions],
            [line(name(x, y), derivatives.curvature(x, y), CURVATURE, x, y) for x, y in pairs],
            hessian,
            equalities,
            [(name(x), with_letters(pull)) for x, pull in pulls.items() if equalities],
        )
