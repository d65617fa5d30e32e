"""Groups, and the definitions that end with them."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.tex.meanings import Builtin, Meaning, one_of

# Keys of settings, which are local to a group as definitions are.
MATH, LETTERS, CATCODES, MATHCODES = ":math", ":letters", ":catcodes", ":mathcodes"


@dataclass(frozen=True)
class Call:
    """A command that is not run here, and whose arguments are still to come."""

    count: int | None = None  # of arguments, where it is known
    math: bool | None = None  # the mode that it sets them in
    cause: str = ""  # if it may run them outside a group, or not at all: what to say of it


@dataclass(frozen=True)
class Group:
    kind: str  # what opened it
    call: Call | None = None  # of which it is an argument
    table: dict[str, Meaning] = field(default_factory=dict)


def _changed(name: str, cause: str) -> str:
    what = shorten(name.removeprefix("#").removeprefix(r"\c@"))
    return f"the meaning of {what} depends on {cause}"


class Scopes:
    def __init__(self, prelude: Mapping[str, Meaning]) -> None:
        self.prelude = prelude
        self.groups = [Group("")]

    def _find(self, groups: Sequence[Group], name: str) -> Meaning | None:
        for group in reversed(groups):
            if name in group.table:
                return group.table[name]
        return self.prelude.get(name)

    def get(self, name: str) -> Meaning | None:
        return self._find(self.groups, name)

    def __getitem__(self, name: str) -> Meaning:
        return self._meaning(self.groups, name)

    def _meaning(self, groups: Sequence[Group], name: str) -> Meaning:
        found = self._find(groups, name)
        return Builtin(name) if found is None else found

    def is_own(self, name: str) -> bool:
        """Whether the manuscript has given it a meaning."""
        return any(name in group.table for group in self.groups)

    def assign(self, name: str, meaning: Meaning, everywhere: bool = False) -> None:
        if not everywhere:
            self.groups[-1].table[name] = meaning
            return
        for level in reversed(range(len(self.groups))):
            group = self.groups[level]
            if group.call and group.call.cause:
                group.table[name] = meaning
                outside = self._meaning(self.groups[:level], name)
                meaning = one_of((outside, meaning), _changed(name, group.call.cause))
            else:
                group.table.pop(name, None)
        self.groups[0].table[name] = meaning

    def close(self, kinds: Container[str], barriers: Container[str] = ()) -> Group | None:
        """End the innermost group of one of these kinds, and all that were left open in it."""
        for level in reversed(range(1, len(self.groups))):
            group = self.groups[level]
            if group.kind in kinds:
                del self.groups[level:]
                if group.call and group.call.cause:
                    self._leak(group.table, group.call.cause)
                return group
            if group.kind in barriers:
                break
        return None

    def _leak(self, table: Mapping[str, Meaning], cause: str) -> None:
        for name, meaning in table.items():
            if not name.startswith(":"):
                self.assign(name, one_of((self[name], meaning), _changed(name, cause)))

    def copy(self) -> list[Group]:
        return [replace(group, table=dict(group.table)) for group in self.groups]

    def merge(self, outcomes: Sequence[list[Group]], cause: str) -> None:
        """Go on from any one of several outcomes. What differs between them becomes unknown."""
        merged = []
        deepest = max(outcomes, key=len)
        for level, shape in enumerate(deepest):
            views = [outcome[: level + 1] for outcome in outcomes]
            table = dict(shape.table)
            for name in {name for view in views for name in _differing(view, level, shape)}:
                meanings = [self._meaning(view, name) for view in views]
                table[name] = one_of(meanings, _changed(name, cause))
            merged.append(replace(shape, table=table))
        self.groups = merged


def _differing(groups: Sequence[Group], level: int, other: Group) -> set[str]:
    table = groups[level].table if level < len(groups) else {}
    changed = {name for name, meaning in table.items() if other.table.get(name) is not meaning}
    return changed | (other.table.keys() - table.keys())
