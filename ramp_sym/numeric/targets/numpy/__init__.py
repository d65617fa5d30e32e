"""NumPy: many scenarios in one call."""

from collections.abc import Mapping
from typing import ClassVar

from ramp_sym.numeric.targets.python import HELPERS, PythonPrinter


class NumpyPrinter(PythonPrinter):
    everywhere = "np.all({})"
    leaves: ClassVar[Mapping[str, str]] = {
        "parameter": "p.{}",
        "state": "p._{}{}",
        "constant": "p._constant_{}",
        "pi": "np.pi",
        "infinity": "np.inf",
    }
    calls: ClassVar[Mapping[str, str]] = {name: f"_{name}({{}})" for name in HELPERS} | {
        "lesser": "np.fmin({})",
        "greater": "np.fmax({})",
        "pow": "np.power({})",
        "atan2": "np.arctan2({})",
        "erf": "_erf({})",
    }

    def call(self, name: str, arguments: list[str]) -> str:
        return super().call(name if name in self.calls else f"np.{name}", arguments)
