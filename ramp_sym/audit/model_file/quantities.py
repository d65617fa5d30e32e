"""Which of a model's quantities a mark names, and its formula in a region."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from sympy import Expr, Symbol

from ramp_sym.audit.mark_reading import read_names
from ramp_sym.audit.marks import (
    CURVATURE,
    HESSIAN,
    IDENTITY,
    LINK,
    NAMED,
    ODE,
    SKIP,
    SLOPE,
    Context,
    Mark,
)
from ramp_sym.audit.model_file.stationary import determinant
from ramp_sym.audit.subject import Kind, Role
from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.model.derivation import Variant
from ramp_sym.model.model import OBJECTIVE, Model, t
from ramp_sym.notation.names import canonical
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Order

DERIVATIVES = (SLOPE, CURVATURE, HESSIAN)
WORDS = (OBJECTIVE, *DERIVATIVES, ODE)
_RESERVED = (*WORDS, IDENTITY, SKIP, NAMED, LINK)


def claimable(model: Model) -> list[str]:
    """The names that a formula can claim to be, in the order of the file."""
    named = [d.name for d in model.every_definition] + [level.name for level in model.levels]
    found = (*(u.symbol for u in model.unknowns), *model.continuous)
    return list(dict.fromkeys((*named, *(x.name for x in found))))


def mark_for(name: str) -> Mark:
    return Mark(NAMED, arguments=(name,)) if name in _RESERVED else Mark(name)


def _arguments(word: str, rest: str, model: Model, context: Context) -> tuple[str, ...]:
    """The decisions of a derivative, or the level of an equation."""
    options = [x.name for x in model.continuous]
    options, what = (
        ([level.name for level in model.levels], "level")
        if word == ODE
        else (options, "continuous decision")
    )
    names = [
        n if n in model.names else context.aliases.get(n, n) for n in read_names(rest, model.names)
    ]
    if not options:
        raise InputError(f"`{word}` needs a {what}, and the model has none")
    for name in names:
        if name not in options:
            raise InputError(f"`{word}` takes a {what} ({', '.join(options)}), not {shorten(name)}")
    most = {CURVATURE: 2, HESSIAN: len(options)}.get(word, 1)
    if len(names) > most or (word == HESSIAN and len(set(names)) < len(names)):
        raise InputError(f"too many names follow `{word}`")
    if not names and word != HESSIAN and len(options) > 1:
        raise InputError(f"say which {what}: {' or '.join(f'`{word} {name}`' for name in options)}")
    return tuple(names or options)


def read_quantity(word: str, rest: str, model: Model, context: Context) -> Mark | None:
    """A lone word is the model's own name, if it has that name."""
    if (word, rest) == ("no", "model"):
        return Mark(IDENTITY)
    if (word, rest) == (LINK, "") and model.horizon:
        return Mark(SLOPE, arguments=((model.joint or model.horizon.end).name,), is_link=True)
    if rest and word != NAMED:
        return (
            Mark(word, arguments=_arguments(word, rest, model, context))
            if word in WORDS[1:]
            else None
        )
    name = canonical((rest or word).partition("(")[0], model.names)
    name = name if name in model.names else context.aliases.get(name, name)
    if name in claimable(model):
        return mark_for(name)
    if rest:
        raise InputError(
            f"the model defines no {shorten(name)}{suggestion(name, claimable(model))}"
        )
    if word in WORDS:
        return Mark(
            word, arguments=_arguments(word, "", model, context) if word != OBJECTIVE else ()
        )
    if name in model.names and word not in _RESERVED:
        raise InputError(f"the model gives no formula for {name}, so none can be checked")
    return None


def every_mark(model: Model) -> Iterator[Mark]:
    """One for each quantity, but for the decisions."""
    decisions = [x.name for x in model.continuous]
    yield from (mark_for(name) for name in claimable(model) if name not in decisions)
    if str(model.objective) not in model.quantities and OBJECTIVE not in model.names:
        yield Mark(OBJECTIVE)
    yield from (Mark(ODE, arguments=(level.name,)) for level in model.levels)
    yield from (Mark(SLOPE, arguments=(x,)) for x in decisions)
    for index, x in enumerate(decisions):
        yield from (
            Mark(CURVATURE, arguments=(x,) if x == y else (x, y)) for y in decisions[index:]
        )
    if len(decisions) > 1:
        yield Mark(HESSIAN, arguments=tuple(decisions))


@dataclass(frozen=True)
class Quantity:
    """What a mark names."""

    model: Model
    mark: Mark

    @property
    def is_derivative(self) -> bool:
        return self.mark.quantity in DERIVATIVES

    @property
    def is_decision(self) -> bool:
        return self.mark.quantity not in WORDS and symbol(self.mark.name) in self.model.continuous

    @property
    def role(self) -> Role:
        mark, model = self.mark, self.model
        sole = model.continuous if len(model.decisions) == 1 else ()
        if mark.quantity == ODE:
            return Role(Kind.ODE, (t,), mark.arguments[0])
        if mark.quantity in WORDS:
            kinds = {OBJECTIVE: Kind.VALUE, SLOPE: Kind.FIRST_ORDER}
            return Role(kinds.get(mark.quantity, Kind.DERIVATIVE), sole)
        if any(level.name == mark.name for level in model.levels):
            return Role(Kind.FUNCTION, (t,), mark.name)
        definition = next((d for d in model.every_definition if d.name == mark.name), None)
        if definition is None:
            return Role(Kind.UNKNOWN, sole)
        return (
            Role(Kind.FUNCTION, definition.variables)
            if definition.variables
            else Role(Kind.VALUE, sole)
        )

    @property
    def formula(self) -> Expr:
        """In the model's names. A derivative or an ODE is smooth where this formula is."""
        role = self.role
        if role.kind in (Kind.FUNCTION, Kind.ODE):
            return arbitrary(role.level or self.mark.name)(*role.variables)
        return self.model.objective if self.mark.quantity in WORDS else symbol(self.mark.name)

    def derivative(self, variant: Variant, order: Order, keep: Collection[str]) -> Expr:
        """The slope, the curvature or the Hessian's determinant."""

        def partial(*variables: Symbol) -> Expr:
            return variant.derivative(self.model.objective, order, *variables, keep=keep)

        xs = [symbol(name) for name in self.mark.arguments]
        if self.mark.quantity != HESSIAN:
            return partial(xs[0], xs[-1]) if self.mark.quantity == CURVATURE else partial(*xs)
        entries = {(x, y): partial(x, y) for index, x in enumerate(xs) for y in xs[index:]}
        return determinant([[entries.get((x, y), entries.get((y, x))) for y in xs] for x in xs])
