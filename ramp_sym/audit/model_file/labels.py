"""What the name on the left of an equation says about where the formula is meant."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from sympy import Expr, Symbol

from ramp_sym.audit.left_side import LeftSide, lone_name
from ramp_sym.audit.model_file.held import Held
from ramp_sym.audit.model_file.quantities import Quantity
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.subject import Kind
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.model import t
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import calls_in, symbol
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Unresolved


class Pin(NamedTuple):
    """The left side takes the quantity at `name` = `value`."""

    name: Symbol
    value: Expr
    is_named: bool = True  # else the text does not say which name has the value


def names_the_optimum(statement: Statement) -> bool:
    """Q^* and Q(T^*) are the quantity where the gradient vanishes."""
    if statement.role.kind not in (Kind.VALUE, Kind.DERIVATIVE):
        return False
    heading, label = statement.equation.heading, statement.label
    places = (*label.arguments, *(value for _, value in label.settings)) if label else ()
    words = filter(None, map(lone_name, places))
    starred = {symbol(word.name[:-1]) for word in words if word.name.endswith("*")}
    is_starred = heading is not None and heading.name.endswith("*")
    return is_starred or not starred.isdisjoint(statement.subject.decisions)


def left_free(statement: Statement) -> set[Symbol]:
    """The decisions that stay variables beside a star: the T of TC(T, t_1^*) = … T …"""
    words = map(lone_name, statement.label.arguments) if statement.label else ()
    listed = {word.name for word in words if word and not word.name.endswith("*")}
    nodes = (node for side in statement.formulas for node in side.walk() if node.kind == "name")
    used = listed & {node.words[0].name for node in nodes}
    return {symbol(statement.meant(name)) for name in used}


def left_out(quantity: Quantity, printed: Expr) -> list[Symbol]:
    """The continuous decisions that the quantity rests on, and the printed formula does not."""
    model = quantity.model
    solved = {*(level.name for level in model.levels), *(u.symbol.name for u in model.unknowns)}

    def moving(formula: Expr) -> set[Symbol]:
        behind = rests_on(model, [formula.replace(Held, lambda inner, *_: inner)])
        return {x for x in model.continuous if x.name in behind or not behind.isdisjoint(solved)}

    lacking = moving(quantity.formula) - moving(printed)
    return [x for x in model.stationary if x in lacking]


def renaming(statement: Statement) -> str:
    """A note, where the left side has the name of another of the model's quantities."""
    label, subject = statement.label, statement.subject
    if label is None or label.order or statement.names_itself or statement.names_another:
        return ""
    assert statement.mark is not None
    if (name := statement.meant(label.name)) not in subject.derived & subject.names:
        return ""
    return f"{name} on the left is read as a name for {statement.mark.name}, not as the model's"


def unexplained_argument(statement: Statement) -> str | None:
    """The T_0 of TC(T_0), if it may be one value of the decision, and no mere name for it."""
    if statement.label is None or statement.role.kind is Kind.FUNCTION:
        return None
    nodes = (node for side in statement.formulas for node in side.walk())
    used = {node.words[0].name for node in nodes if node.kind == "name"}
    for word in filter(None, map(lone_name, statement.label.arguments)):
        is_own = statement.meant(word.name).rstrip("*") in statement.subject.names
        if not is_own and (word.name not in used or statement.names.last_defining(word)):
            return word.tex
    return None


class Pins:
    """Reads the point in TC(M), TC'(0) or dTC/dT|_{T = M}. Raises `Unresolved`."""

    def __init__(self, statement: Statement, quantity: Quantity, given: Sequence[Relation]) -> None:
        self.statement, self.quantity, self.model = statement, quantity, quantity.model
        self.equalities = [{r.low, r.high} for r in given if r.operator == "="]

    def __iter__(self) -> Iterator[Pin]:
        label, statement = self.statement.label, self.statement
        if label is None or statement.role.kind is Kind.FUNCTION or statement.names_another:
            return
        settings = list(self._settings(label))
        for pin in (*settings, *self._from_arguments(label, {pin.name for pin in settings})):
            if pin.name == pin.value or {pin.name, pin.value} in self.equalities:
                continue
            if pin.name in free_symbols(pin.value):
                raise Unresolved(f"a left side at {pin.name} = {pin.value} is not supported")
            yield pin

    def _settings(self, label: LeftSide) -> Iterator[Pin]:
        sole = self.statement.role.variables
        for word, node in label.settings:
            name = self.statement.meant(word.name)
            if name not in self.model.names and not sole:
                raise Unresolved(f"the left side sets {word.tex}, which the model does not have")
            yield Pin(
                symbol(name) if name in self.model.names else sole[0], self.statement.value(node)
            )

    def _moves(self, name: Expr) -> bool:
        moving = {v.symbol.name for v in (*self.model.decisions, *self.model.unknowns)}
        return not moving.isdisjoint(rests_on(self.model, [name]))

    def _from_arguments(self, label: LeftSide, taken: set[Symbol]) -> list[Pin]:
        values: dict[int, Expr] = {}  # those that do not just list what the quantity rests on
        for place, node in enumerate(label.arguments):
            with suppress(Unreadable):  # a name of the author's own for a decision
                value = self.statement.value(node)
                if value.is_Symbol and self._moves(value) and value not in taken:
                    taken = taken | {value}
                elif not (value.is_Dummy or value == t or self._is_explained(value, label)):
                    values[place] = value
        if not values:
            return []
        if formals := self._declared(label):
            return [Pin(formals[place], value) for place, value in values.items()]
        free = [x for x in self._inputs() if x not in taken]
        if len(values) < len(free):
            free = self._likely(free, [*values.values()])
        if len(values) == len(free):
            return [Pin(x, value, False) for x, value in zip(free, values.values(), strict=True)]
        if not free and all(value.is_Symbol for value in values.values()):
            return []  # parameters, listed beside the decisions
        written = ", ".join(unparse(label.arguments[place]) for place in values)
        raise Unresolved(f"cannot tell what is {written} on the left side: say so in `when`")

    def _is_explained(self, value: Expr, label: LeftSide) -> bool:
        """Whether `when` gives the value, or the argument is something else than a decision."""
        statement, heading = self.statement, self.statement.equation.heading
        if any(value in sides and any(map(self._moves, sides)) for sides in self.equalities):
            return True
        is_starred = heading is not None and heading.name.endswith("*")
        if is_starred or statement.role.kind is Kind.UNKNOWN:
            return value in self.model.parameters  # an optimum, as a function of a parameter
        is_part = (
            statement.role.kind is Kind.VALUE and self.quantity.formula != self.model.objective
        )
        if not is_part or statement.names_itself or len(label.arguments) > 1:
            return False
        # In q(0) for an order quantity, q is the author's name for a level.
        bodies = (d.body for d in self.model.every_definition if d.name == self.quantity.mark.name)
        times = [call.args[0] for body in bodies for call in calls_in(body)]
        return value in (*times, *(level.start for level in self.model.levels))

    def _declared(self, label: LeftSide) -> list[Symbol]:
        """The arguments that the manuscript gives this name elsewhere."""
        for equation in self.statement.reader.manuscript.definitions.get(label.name, ()):
            assert equation.heading is not None
            names = [self.statement.meant(name) for name in equation.heading.formals or ()]
            is_other = equation.index != self.statement.equation.index
            if is_other and len({*names} & self.model.names) == len(label.arguments) == len(names):
                formals = [symbol(name) for name in names]
                if self._moves(formals[0]):
                    return formals
        return []

    def _inputs(self) -> list[Symbol]:
        """The decisions that the quantity may rest on, in the order of the file."""
        model, formula = self.model, self.quantity.formula
        behind = rests_on(model, [formula])
        solved = {*(level.name for level in model.levels), *(u.symbol.name for u in model.unknowns)}
        takes_all = self.quantity.is_decision or not behind.isdisjoint(solved)
        decisions = (d.symbol for d in model.decisions if d.symbol != formula)
        return [x for x in decisions if takes_all or x.name in behind]

    def _likely(self, free: list[Symbol], values: list[Expr]) -> list[Symbol]:
        """Of too many: those that the formula lacks, the whole ones, or the marked one."""
        nodes = (node for side in self.statement.formulas for node in side.walk())
        used = {self.statement.meant(node.words[0].name) for node in nodes if node.kind == "name"}
        counts = all(value.is_Integer and value > 0 for value in values)
        choices = (
            [x for x in free if x.name not in used],
            [x for x in free if counts and x not in self.model.continuous],
            [x for x in free if x.name in self.quantity.mark.arguments],
        )
        return next((chosen for chosen in choices if len(chosen) == len(values)), free)
