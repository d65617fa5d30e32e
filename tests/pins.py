"""Compare what ramp-sym does now with what a release did. Additions pass; changes do not."""

import inspect
import math
from collections.abc import Mapping

import numpy as np

DIGITS = 13  # that are stored
POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
NAMED = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def as_json(value):
    if isinstance(value, np.ndarray | np.generic):
        return as_json(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.{DIGITS}g}") if math.isfinite(value) else str(value)
    return str(value) if isinstance(value, str) else value


def is_lifted(problem):
    """Whether this refusal of a release has given way to a solution."""
    return isinstance(problem, str) and problem.endswith("must not exceed T")


def changes(then, now, place=""):
    """Where `now` departs from `then`. A mapping may gain keys, and numbers agree to 1e-10."""
    if isinstance(then, dict) and is_lifted(then.get("problem")):
        return
    if isinstance(then, dict) and isinstance(now, dict):
        for key, item in then.items():
            if key in now:
                yield from changes(item, now[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from changes(*pair, f"{place}/{index}")
    elif isinstance(then, float) and isinstance(now, float):
        if not math.isclose(then, now, rel_tol=1e-10, abs_tol=1e-12):
            yield f"{place} was {then}, is {now}"
    elif type(then) is not type(now) or then != now:
        yield f"{place} was {then!r}, is {now!r}"


def numbered(items):
    """A list that may grow at its end, and nowhere else."""
    return dict(enumerate(items))


def present(names):
    """Names that may be joined by others."""
    return dict.fromkeys(sorted(map(str, names)), True)


def types(value):
    """The keys of a JSON value with their types, for contents that are free to improve."""
    if isinstance(value, Mapping):
        return {key: types(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return numbered(map(types, value[:1]))
    kind = type(as_json(value))
    return "number" if kind in (int, float) else kind.__name__


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def signature(function):
    """The ways to call a function, in a form that only grows as it accepts more calls."""
    arguments = inspect.signature(function).parameters.values()
    optional = [a for a in arguments if a.default is not a.empty]
    required = [a for a in arguments if a.default is a.empty and a.kind not in VARIADIC]
    return {
        "by position": numbered(a.name for a in arguments if a.kind in POSITIONAL),
        "by name": present(a.name for a in arguments if a.kind in NAMED),
        "any number": present(a.kind.description for a in arguments if a.kind in VARIADIC),
        "defaults": {a.name: "a function" if callable(a.default) else a.default for a in optional},
        "required": [a.name for a in required],
    }


def signature_changes(then, now):
    """Like `changes`, but an argument may also stop being required."""
    yield from changes(then | {"required": []}, now | {"required": []})
    yield from (f"{name} is required" for name in now["required"] if name not in then["required"])
