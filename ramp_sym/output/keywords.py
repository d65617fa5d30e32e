"""A formula as a NumPy function of keyword arguments."""

from __future__ import annotations

import keyword
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from inspect import Parameter, Signature
from itertools import compress
from typing import Any, NamedTuple

from sympy import Abs, Expr, Rational

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.names import canonical
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import calls_in, symbol
from ramp_sym.proof.order import Relation

_ROUNDING = Rational(1, 10**13)  # so that 3·0.1 <= 0.3


class Premises(NamedTuple):
    """What a formula takes of the parameters."""

    negative: frozenset[str]  # the others are not
    constraints: tuple[Relation, ...]
    derive: Callable[[frozenset[str]], KeywordFunction]  # where those are negative instead


def _excess(relation: Relation) -> Expr:
    """Positive where the relation fails. A strict one fails at 0 too."""
    low, operator, high = relation
    slack = 0 if operator == "<" else _ROUNDING * (Abs(low) + Abs(high))
    return (Abs(low - high) if operator == "=" else low - high) - slack


@dataclass(frozen=True, repr=False)
class KeywordFunction:
    """Call it with a number or an array for each decision. Parameters have the model's values.

    It takes every name of the model that a formula could hold, whether this one does or not.
    """

    undone: Expr  # with its integrals, since closed forms divide by rates
    defaults: Mapping[str, float]
    variables: frozenset[str]  # the names that have no default
    aliases: Mapping[str, str] = field(default_factory=dict)
    premises: Premises | None = None

    def __post_init__(self) -> None:
        if names := sorted({call.stem for call in calls_in(self.undone)}):
            raise InputError(f"{names[0]} is arbitrary, so it has no value; give it a formula")

    @cached_property
    def _used(self) -> list[str]:
        return sorted(s.name for s in free_symbols(self.undone))

    @cached_property
    def _compiled(self) -> Callable[..., Any]:
        from ramp_sym.numeric.function import numpy_function

        return numpy_function(self.undone, [symbol(name) for name in self._used])

    @property
    def __signature__(self) -> Signature:
        return Signature(
            [
                Parameter(
                    f"{name}_" if keyword.iskeyword(name) else name,
                    Parameter.KEYWORD_ONLY,
                    default=self.defaults.get(name, Parameter.empty),
                )
                for name in sorted(self._used, key=self.defaults.__contains__)
            ]
        )

    def __repr__(self) -> str:
        return f"<function {self.__signature__}>"

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self.undone, self.defaults, self.variables, self.aliases, self.premises
        return KeywordFunction, parts

    def _meant(self, given: str) -> str:
        known = {*self.defaults, *self.variables, *self._used}
        for name in (given, self.aliases.get(given), given.removesuffix("_")):
            if name and canonical(name, known) in known:
                return canonical(name, known)
        hint = suggestion(given, known) or f"; the formula takes {', '.join(self._used) or 'none'}"
        raise TypeError(f"unknown keyword {shorten(given)}{hint}")

    def __call__(self, /, *positional: Any, **given: Any) -> Any:
        import numpy as np

        values: dict[str, Any] = {}
        for spelling, value in given.items():
            if (name := self._meant(spelling)) in values:
                raise TypeError(f"{name} is given twice")
            values[name] = np.asarray(value, dtype=float)
        shape = np.broadcast_shapes(*(value.shape for value in values.values()))
        changed, values = set(values), {**self.defaults, **values}
        self._require(values, bool(positional))
        if self.premises is None or self.defaults.keys().isdisjoint(changed):
            return np.broadcast_to(self._at(values), shape).astype(float)[()]
        result = np.broadcast_to(self._by_signs(self.premises, values, shape), shape).astype(float)
        for is_strict, excess in self._excesses:
            is_met = excess._at(values) < 0 if is_strict else excess._at(values) <= 0
            result = np.where(is_met, result, np.nan)
        return result[()]

    def _require(self, values: Mapping[str, Any], is_positional: bool = False) -> None:
        missing = [name for name in self._used if name not in values]
        if is_positional or missing:
            call = ", ".join(f"{name}=..." for name in missing or self._used[:1])
            cause = "values go by name" if is_positional else f"no value for {', '.join(missing)}"
            raise TypeError(f"{cause}; call the function with ({call})")

    def _at(self, values: Mapping[str, Any]) -> Any:
        self._require(values)
        return self._compiled(*(values[name] for name in self._used))

    @cached_property
    def _excesses(self) -> list[tuple[bool, KeywordFunction]]:
        return [
            (r.operator == "<", KeywordFunction(_excess(r), self.defaults, self.variables))
            for r in (self.premises.constraints if self.premises else ())
        ]

    @cached_property
    def _derived_again(self) -> dict[frozenset[str], KeywordFunction | None]:
        return {}

    def _for_signs(self, premises: Premises, negative: frozenset[str]) -> KeywordFunction | None:
        """None if the model is refused with these signs."""
        if negative == premises.negative:
            return self
        if negative not in self._derived_again:
            try:
                self._derived_again[negative] = premises.derive(negative)
            except InputError:
                self._derived_again[negative] = None
        return self._derived_again[negative]

    def _by_signs(self, premises: Premises, values: Mapping[str, Any], shape: Any) -> Any:
        """Each row by the formula for the signs that its parameters have."""
        import numpy as np

        below = {name: np.less(values[name], 0) for name in self.defaults}
        turned = [name for name in below if np.any(below[name] != (name in premises.negative))]
        if not turned:
            return self._at(values)
        signs = np.stack([np.broadcast_to(below[name], shape).ravel() for name in turned], axis=1)
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in values.items()}
        result = np.full(len(signs), np.nan)
        for pattern in np.unique(signs, axis=0):
            negative = premises.negative.difference(turned).union(compress(turned, pattern))
            if function := self._for_signs(premises, negative):
                rows = (signs == pattern).all(axis=1)
                result[rows] = function._at({name: value[rows] for name, value in flat.items()})
        return result.reshape(shape)
