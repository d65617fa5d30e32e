"""Names and numbers, as a table of parameters gives them."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

from sympy import Expr

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.formula import read_formula
from ramp_sym.notation.names import canonical, in_latin

MOST_PARAMETERS = 100


class Values(Mapping[str, float]):
    """Parameters that cannot be changed. Unlike a `MappingProxyType`, they can be pickled."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __or__(self, other: Mapping[str, float]) -> dict[str, float]:
        return {**self, **other}

    def __ror__(self, other: Mapping[str, float]) -> dict[str, float]:
        return {**other, **self}

    def copy(self) -> dict[str, float]:
        return dict(self)

    def __repr__(self) -> str:
        return repr(self._values)


def check_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        if (latin := in_latin(name)) != name and latin.isascii():
            raise InputError(f"it only looks like {shorten(latin)}; type it in Latin letters")
        raise InputError("a name is a letter, then up to 39 letters, digits or _")
    return name


def read_value(value: Any) -> float:
    """A finite number, given as such or as text: `0.13`, `"2%"`, `"30/365"`."""
    if isinstance(value, str):
        text = value.strip()
        if re.fullmatch(r"[+-]?(nan|inf|infinity)", text, re.IGNORECASE):
            raise InputError(f"must be a finite number, not {text}")
        formula = read_formula(text.removesuffix("%"), {})
        value = formula / 100 if text.endswith("%") else formula
    elif isinstance(value, Expr) and value.is_number and value.is_extended_real:
        value = value.evalf(20)
    elif isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"must be a number, not {shorten(repr(value))}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"must be a finite number, not {result}")
    return result


def read_values(
    given: Mapping[str, Any],
    source: str,
    known: Collection[str] = (),
    variables: Collection[str] = (),
) -> dict[str, float]:
    """Values by name, spelt as in `known`. No name may be one of the `variables`."""
    if len(given) > MOST_PARAMETERS:
        raise InputError(f"more than the limit of {MOST_PARAMETERS} parameters", source=source)
    values: dict[str, float] = {}
    for spelling, value in given.items():
        name = canonical(spelling, known)
        try:
            check_name(name)
            if name in variables:
                raise InputError("this is a variable of the model" + suggestion(name, ["T"], 1))
            if name in values:
                raise InputError(f"{name} is given twice")
            values[name] = read_value(value)
        except InputError as error:
            place = f"parameter {shorten(spelling)}"
            raise InputError(error.cause, source=source, place=place) from None
    return values
