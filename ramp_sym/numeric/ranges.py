"""Settings from the command line: `r=0.02`, `r=0:0.03:31`, `T=-20%:20%` and `mu=0.1,0.2`."""

from collections.abc import Iterable, Mapping

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.values import read_value
from ramp_sym.paper.scenario import Scenario

_USUAL_COUNT, _LARGEST_COUNT = 21, 2_000_000


def read_assignments(texts: Iterable[str], flag: str) -> Mapping[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or name in found:
            cause = f"{shorten(name)} is given twice" if name in found else "expected NAME=VALUE"
            raise InputError(cause, place=f"{flag} {shorten(text)}")
        found[name] = value
    return found


def read_range(name: str, text: str, scenario: Scenario) -> list[float]:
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
