"""A formula as a NumPy function of keyword arguments."""

from __future__ import annotations

import keyword
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from inspect import Parameter, Signature
from typing import Any

from sympy import Expr

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.names import canonical
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import Arbitrary, symbol


@dataclass(frozen=True, repr=False)
class KeywordFunction:
    """Call it with a number or an array for each decision. Parameters have the model's values.

    It takes every name of the model that a formula could hold, whether this one does or not.
    """

    undone: Expr  # with its integrals, since closed forms divide by rates
    defaults: Mapping[str, float]
    variables: frozenset[str]  # the names that have no default
    aliases: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if names := sorted({call.stem for call in self.undone.atoms(Arbitrary)}):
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
        return KeywordFunction, (self.undone, self.defaults, self.variables, self.aliases)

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
        values = {**self.defaults, **values}
        missing = [name for name in self._used if name not in values]
        if positional or missing:
            call = ", ".join(f"{name}=..." for name in missing or self._used[:1])
            cause = "values go by name" if positional else f"no value for {', '.join(missing)}"
            raise TypeError(f"{cause}; call the function with ({call})")
        result = self._compiled(*(values[name] for name in self._used))
        return np.broadcast_to(result, shape).astype(float)[()]
