"""An exported Python solver, loaded and ready to call."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from types import ModuleType
from typing import Any

from ramp_sym.errors import InputError
from ramp_sym.numeric.interface import Interface
from ramp_sym.numeric.targets import solver_source


def load(source: str, name: str) -> ModuleType:
    module = ModuleType(name)
    # This runs text that a printer wrote. It holds no text of a user's.
    exec(compile(source, f"<{name}>", "exec"), module.__dict__)
    return module


@lru_cache(maxsize=32)
def solver_module(interface: Interface, target: str = "numpy") -> ModuleType:
    """The module that `export` would write."""
    if target not in ("numpy", "mpmath"):
        raise InputError(f"only the numpy and mpmath solvers run in Python, not {target!r}")
    return load(solver_source(interface, target), f"ramp_solver_{target}")


class Batch:
    """One compiled solver for every scenario of a model. Call it with a function's name."""

    def __init__(self, interface: Interface) -> None:
        self.interface, self.values = interface, dict(interface.defaults)
        blank = tuple((name, 0.0, about) for name, _, about in interface.parameters)
        self.module = solver_module(replace(interface, parameters=blank))

    def __call__(self, function: str, /, *arguments: Any, **changes: Any) -> Any:
        return getattr(self.module, function)(*arguments, **self.spelt(changes))

    def spelt(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """All the parameters, as the module spells them."""
        return {self.module.RENAMED.get(k, k): v for k, v in {**self.values, **changes}.items()}

    def problem(self, code: int) -> str:
        return str(self.module.PROBLEMS[code])
