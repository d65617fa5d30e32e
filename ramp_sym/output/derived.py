"""The formulas of a model file, one quantity at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import sympy
from sympy import Expr, ImmutableMatrix, S, Symbol

from ramp_sym.audit.marks import LINK, Mark
from ramp_sym.audit.model_file.quantities import Quantity
from ramp_sym.audit.subject import Kind
from ramp_sym.errors import InputError, located
from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.derivation import Variant
from ramp_sym.model.instance import Instance, with_signs
from ramp_sym.model.limits import names_in
from ramp_sym.model.model import OBJECTIVE, Choices, Level, Model, t
from ramp_sym.model.regions import Region
from ramp_sym.notation.plain_sympy import with_letters
from ramp_sym.output.cases import Case, When, cases_of, in_a_row, stage_cases, ties_among
from ramp_sym.output.displays import Line
from ramp_sym.output.formula import Formula
from ramp_sym.output.keywords import KeywordFunction, Premises
from ramp_sym.output.labels import determinant, label_of, variables_of
from ramp_sym.output.request import Choose, Conditions, Request, read_request
from ramp_sym.output.style import vocabulary_of
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation
from ramp_sym.proof.roots import Root, linear_solution

_MOST_LISTED = 12


class Branch(NamedTuple):
    """A region, as `formula` and a mark select it."""

    choose: Mapping[str, str]
    when: str

    def __str__(self) -> str:
        chosen = ", ".join(f"{option}={label}" for option, label in self.choose.items())
        clauses = {"choose": chosen, "when": self.when}
        return "; ".join(f"{word} {text}" for word, text in clauses.items() if text)


class _Value(NamedTuple):
    """A quantity with its integrals undone, and the conditions for the unknowns that it holds."""

    entries: tuple[Expr, ...]  # one, or a Hessian's row by row
    unknowns: tuple[tuple[Symbol, Expr, Expr, Expr], ...]


class _Found(NamedTuple):
    variant: Variant
    case: Case[_Value]

    @property
    def branch(self) -> Branch:
        return Branch(dict(self.variant.choices), Mark("", when=self.case.when).conditions)


def _value(request: Request, variant: Variant, keep: Sequence[str], region: Region) -> _Value:
    formula = request.formula(variant.model)
    entries = tuple(
        variant.derivative(formula, region, *xs, keep=keep) for xs in variables_of(request)
    )
    used, needed = set().union(*map(free_symbols, entries)), []
    for x, *parts in reversed(variant.unknowns(region)):
        if x in used:
            equation, low, high = (variant.specialise(part, keep) for part in parts)
            needed.append((x, equation, low, high))
            used |= free_symbols(equation) | free_symbols(low) | free_symbols(high)
    return _Value(entries, tuple(reversed(needed)))


def _stable_solutions(variant: Variant, region: Region) -> dict[Symbol, Expr]:
    """The names in [find] as roots, since a closed form divides by rates that may be 0."""
    values: dict[Symbol, Expr] = {}
    for x, *parts in variant.bracketed(region):
        equation, low, high = (substitute(variant.specialise(g), values) for g in parts)
        solution = linear_solution(equation, x)
        values[x] = Root.of(equation, x, low, high) if solution is None else solution
    return values


def _by_cases(rows: Sequence[tuple[Expr, When]]) -> Expr:
    """The last row needs no condition."""
    return Cases.of([*rows[:-1], (rows[-1][0], ())]) if len(rows) > 1 else rows[0][0]


def _constraints_on_parameters(model: Model) -> When:
    parameters = {parameter.name for parameter in model.parameters}
    stated = (condition.relation for condition in model.where)
    return tuple(r for r in stated if names_in(r.high - r.low) <= parameters)


def _listed(found: Sequence[_Found]) -> str:
    rows = [f"{n} for `{entry.branch}`" for n, entry in enumerate(found[:_MOST_LISTED], start=1)]
    return ", ".join(rows) + (f", and so on to {len(found)}" if found[_MOST_LISTED:] else "")


@dataclass(frozen=True)
class DerivedModel:
    """The formulas of a model file. Get one from `ramp_sym.derive`."""

    instance: Instance

    def _choices(self, request: Request) -> list[Choices]:
        every = self.instance.model.every_choice()
        return [choices for choices in every if set(request.choices) <= set(choices)]

    def _level(self, request: Request) -> Level | None:
        """The level, if it is asked for at every t."""
        name = Quantity(self.instance.model, request).role.level if request.call is None else None
        return next((level for level in self.instance.model.levels if level.name == name), None)

    def _cases(self, request: Request, keep: Sequence[str] = ()) -> Iterator[_Found]:
        for choices in self._choices(request):
            variant = self.instance.derivation.under(choices)
            value = partial(_value, request, variant, keep)
            if level := self._level(request):
                cases = [c for _, c in stage_cases(variant, level, value, request.when)]
            else:
                quantity = Quantity(variant.model, request)
                ties = ties_among(variant, request.when) if quantity.is_derivative else ()
                loose = tuple(relation for relation in request.when if relation not in ties)
                cases = cases_of(variant, (request.formula(variant.model),), value, loose, ties)
            yield from (_Found(variant, case) for case in cases)

    @property
    def regions(self) -> tuple[Branch, ...]:
        """Where the objective has one formula. `branch` counts them from 1."""
        with located(source=self.instance.source):
            return tuple(found.branch for found in self._cases(Request(OBJECTIVE)))

    def _in_branch(self, request: Request, number: int) -> Request:
        """A level's branches are its own pieces; any other quantity's are the regions."""
        if level := self._level(request):
            found = self._settled(request, list(self._cases(replace(request, when=()))))
        else:
            found = list(self._cases(Request(OBJECTIVE, request.choices)))
        if not isinstance(number, int) or not 1 <= number <= len(found):
            listed = f"it takes {_listed(found)}" if found[1:] else "there is only 1"
            raise InputError(f"there is no branch {number!r}; {listed}")
        variant, case = found[number - 1]
        choices = request.choices if level else variant.choices
        return replace(request, choices=choices, when=(*request.when, *case.when))

    def _settled(self, request: Request, found: Sequence[_Found]) -> list[_Found]:
        """The cases of one choice, if all the choices that are left give the same formulas."""
        by_choice: dict[Choices, list[_Found]] = {}
        for entry in found:
            by_choice.setdefault(entry.variant.choices, []).append(entry)
        if not by_choice:
            raise InputError("no point of the model meets these choices and conditions")
        forms = {
            choices: tuple((case.value, case.conditions) for _, case in entries)
            for choices, entries in by_choice.items()
        }
        if len(set(forms.values())) == 1:
            return next(iter(by_choice.values()))
        differing = [
            {name for (name, label), (_, other) in zip(a, b, strict=True) if label != other}
            for a in forms
            for b in forms
            if forms[a] != forms[b]
        ]
        # An option matters if changing it alone changes the formula.
        names = set().union(*([d for d in differing if len(d) == 1] or differing))
        options = [option for option in self.instance.model.options if option.name in names]
        listed = (" or ".join(f"{o.name}={label}" for label in o.names) for o in options)
        raise InputError(f"{request.name} depends on a choice: choose {', and '.join(listed)}")

    def _function(self, request: Request) -> KeywordFunction:
        with located(source=self.instance.source):
            rows = []
            for variant, case in self._settled(request, list(self._cases(request))):
                values = _stable_solutions(variant, case.region)
                conditions = tuple(
                    Relation(substitute(low, values), sign, substitute(high, values))
                    for low, sign, high in case.conditions
                )
                formula = request.formula(variant.model)
                entries = [
                    variant.derivative(formula, case.region, *xs, for_quadrature=True)
                    for xs in variables_of(request)
                ]
                rows.append((substitute(determinant(entries), values), conditions))
            model = self.instance.model
            free = {t.name, *(v.symbol.name for v in (*model.decisions, *model.unknowns))}
            return KeywordFunction(
                _by_cases(rows),
                self.instance.parameters,
                frozenset(free),
                premises=Premises(
                    frozenset(parameter.name for parameter in model.negative),
                    _constraints_on_parameters(model),
                    partial(self._with_signs, request),
                ),
            )

    def _with_signs(self, request: Request, negative: frozenset[str]) -> KeywordFunction:
        model = with_signs(self.instance.model, frozenset(map(symbol, negative)))
        return DerivedModel(replace(self.instance, model=model))._function(request)

    def _written(self, request: Request, found: _Found, closed: bool) -> tuple[Line, Expr, When]:
        """A case as it is displayed; then its form and conditions, with unknowns solved for."""
        variant, (value, when, conditions, region) = found
        model = variant.model
        taken = frozenset({t, *map(symbol, model.names), *free_symbols(request.formula(model))})

        def finished(expr: Expr) -> Expr:
            return with_letters(closed_form(expr, variant.positive) if closed else expr, taken)

        solutions = variant.solutions(region) if closed else {}
        explicit = {x: g for x, g in solutions.items() if not g.has(Root)}
        quantity = Quantity(model, request)
        formula = request.formula(model)
        name = label_of(quantity) if request.call is None else vocabulary_of(model).typeset(formula)
        shown = determinant([finished(entry) for entry in value.entries])
        form = substitute(shown, explicit, taken)
        is_unknown = quantity.role.kind is Kind.UNKNOWN
        if is_unknown and formula in explicit:
            shown = form
        elif is_unknown:
            condition = finished(next(e for x, e, *_ in value.unknowns if x == formula))
            name, shown, form = "", condition, sympy.Eq(condition, S.Zero, evaluate=False)
        when = in_a_row((*when, *request.when))
        mark = replace(request, when=request.in_own_variables(when, model))
        sides = ((finished(a), sign, finished(b)) for a, sign, b in conditions)
        own = (Relation(substitute(a, explicit), s, substitute(b, explicit)) for a, s, b in sides)
        return Line(name, shown, mark, when), form, tuple(own)

    def formula(
        self,
        quantity: str,
        pay: str | None = None,
        branch: int | None = None,
        *,
        choose: Choose = None,
        when: Conditions = None,
        closed: bool = True,
    ) -> Formula:
        """One quantity, in the parameters and the decisions. Several regions give a `Piecewise`.

        `quantity` is a name in [define], [levels] or [find], `objective`, `slope T`,
        `curvature T`, `curvature T u`, `hessian`, `ode I` or `link`; or a whole mark.
        A function or a level may have arguments, as in `D(p)` and `I(T/2)`.
        `choose` picks alternatives, as "terms=credit" or {"terms": "credit"}, and `pay` that of
        an option named pay. `when` gives conditions, such as "T <= delay". `branch` counts, from
        1, the regions that `choose` leaves; for a level, its pieces. Without `closed`, integrals
        stay undone and the names in `functions` stay as they are.
        """
        model = self.instance.model
        is_link = str(quantity).partition(";")[0].strip() == LINK and LINK not in model.names
        if is_link and (pair := self.instance.pair) is not self.instance:
            chosen: dict[str, Any] = {"choose": choose, "when": when, "closed": closed}
            return DerivedModel(pair).formula(quantity, pay, branch, **chosen)
        with located(source=self.instance.source):
            if pay is not None and all(option.name != "pay" for option in model.options):
                raise InputError("the model has no option pay; pick a region by choose and when")
            text = quantity if pay is None else f"{quantity}; choose pay={pay}"
            request = read_request(text, choose, when, model)
            if branch is not None:
                request = self._in_branch(request, branch)
            found = self._cases(request, () if closed else model.functions)
            rows = [self._written(request, f, closed) for f in self._settled(request, list(found))]
            if len(rows) > 1 and any(form.is_Equality for _, form, _ in rows):
                listed = " or ".join(f"`{line.mark.conditions}`" for line, _, _ in rows)
                raise InputError(f"the condition for {request.name} needs a `when`: {listed}")
        return Formula(
            tuple(line for line, _, _ in rows),
            _by_cases([row[1:] for row in rows]),
            vocabulary_of(model),
            partial(self._function, request),
        )

    def gradient(self, **region: Any) -> ImmutableMatrix:
        """The slopes in the continuous decisions, as a column. `region` is as for `formula`."""
        decisions = self.instance.model.continuous
        return ImmutableMatrix([self._entry(f"slope {x}", region) for x in decisions])

    def hessian(self, **region: Any) -> ImmutableMatrix:
        """The matrix of second derivatives. `region` holds keywords of `formula`."""
        decisions = self.instance.model.continuous
        upper = {
            frozenset((x, y)): self._entry(f"curvature {x} {y}", region)
            for index, x in enumerate(decisions)
            for y in decisions[index:]
        }
        return ImmutableMatrix([[upper[frozenset((x, y))] for y in decisions] for x in decisions])

    def _entry(self, quantity: str, region: Mapping[str, Any]) -> Expr:
        return self.formula(quantity, **region).expr
