"""Settings from the command line: `h=0.02`, `h=0:0.03:31`, `h=-20%:20%` and `h=0.1,0.2`."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.values import read_value

_USUAL_COUNT, _LARGEST_COUNT = 21, 2_000_000


class Parameters(Protocol):
    """A model with values, of either kind of file."""

    @property
    def parameters(self) -> Mapping[str, float]: ...

    def require_parameter(self, name: str) -> str:
        """The name as the model spells it."""


def read_assignments(texts: Iterable[str], flag: str) -> Mapping[str, str]:
    """Each NAME=VALUE of `texts`, split. `flag` is the option that messages name."""
    found: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or name in found:
            cause = f"{shorten(name)} is given twice" if name in found else "expected NAME=VALUE"
            raise InputError(cause, place=f"{flag} {shorten(text)}")
        found[name] = value
    return found


def read_range(name: str, text: str, scenario: Parameters) -> list[float]:
    """LOW:HIGH[:COUNT], or a list. A signed percentage is a change from the scenario's value."""
    base = scenario.parameters[scenario.require_parameter(name)]

    def value(part: str) -> float:
        relative = part.strip().startswith(("+", "-")) and part.strip().endswith("%")
        return base * (1 + read_value(part)) if relative else read_value(part)

    try:
        if ":" not in text:
            return [value(part) for part in text.split(",")]
        first, last, *more = text.split(":")
        if first.strip().startswith("-") and first.endswith("%") and last.strip()[:1].isdigit():
            last = f"+{last.strip()}" if last.endswith("%") else last  # -20%:20% is symmetric
        low, high, count = value(first), value(last), read_value(more[0]) if more else _USUAL_COUNT
        if len(more) > 1 or count != int(count) or not 2 <= count <= _LARGEST_COUNT:
            raise InputError(f"expected LOW:HIGH:COUNT, with COUNT from 2 to {_LARGEST_COUNT:,}")
    except InputError as error:
        raise InputError(error.cause, place=f"range {name}={shorten(text)}") from None
    return [float(f"{low + (high - low) * i / (count - 1):.15g}") for i in range(int(count))]
