"""Which commands exist before a manuscript defines any."""

from collections.abc import Collection, Mapping
from functools import cache
from importlib.resources import files

KERNEL = "latex"
_NEVER_DEFINED = ("undefined", "@undefined", "@@undefined", "undef@ined", "thisisundefined")


@cache
def listed() -> Mapping[str, frozenset[str]]:
    """The commands with no @ of the kernel, and those that common classes and packages add."""
    text = (files("ramp_sym.notation.latex.tex") / "commands.txt").read_text("utf-8")
    sections = (section.split() for section in text.split("\n[")[1:])
    return {title.rstrip("]"): frozenset(names) for title, *names in sections}


def is_listed(command: str) -> bool:
    name = command[1:]
    return (len(name) == 1 and not name.isalpha()) or any(name in s for s in listed().values())


def exists(command: str, packages: Collection[str]) -> bool | None:
    """None if a package that is not listed may define it, or if the preamble is not given."""
    name, lists = command[1:], listed()
    if any(name in lists.get(package, ()) for package in (KERNEL, *packages)):
        return True
    if name.lower() in _NEVER_DEFINED:
        return False
    if not name.isalpha() and ("@" in name or len(name) == 1):
        return None
    if any(package not in lists for package in packages) or (not packages and is_listed(command)):
        return None
    return False
