"""What the plots share. They are Matplotlib figures, made without pyplot's global state."""

import io
from collections.abc import Container, Iterable
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ramp_sym.markup import printable
from ramp_sym.notation.names import name_tex
from ramp_sym.output.files import check_plot_kind

# Okabe and Ito's colours, which are told apart with any colour vision, and a grey.
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#b8ac1e", "#555555")
STAR: dict[str, Any] = {"ls": "", "marker": "*", "color": "black", "ms": 11}  # marks an optimum
_CROWDED = 0.06  # of an axis: labels closer than this would overlap


class Plot(Figure):
    """A figure that shows itself in a notebook."""

    def image(self, kind: str) -> bytes:
        """The contents of a file of this `kind`: png, pdf or svg."""
        check_plot_kind(kind)
        data = io.BytesIO()
        with rc_context({"svg.hashsalt": "ramp-sym"}):
            self.savefig(
                data, format=kind, dpi=110, metadata={"Date": None} if kind == "svg" else None
            )
        return data.getvalue()

    def _repr_png_(self) -> bytes:
        return self.image("png")


def math(name: str, known: Container[str] = ()) -> str:
    """A model's `name` as a label. `known` holds the model's other names."""
    return f"${name_tex(name, known)}$"


def text(words: str) -> str:
    """A user's `words` as a label, in which nothing is read as mathematics."""
    return printable(words).replace("$", r"\$")


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def optimum_label(bound: float | None) -> str:
    return "optimum" if bound is None else "certified optimum"


def mark_times(axes: Axes, times: Iterable[tuple[str, float]], length: float) -> None:
    """A dotted line at each (label, time), named above the axes, which span this `length`."""
    marks: dict[float, str] = {}
    last = -float("inf")
    for label, time in sorted(dict.fromkeys(times), key=lambda mark: mark[1]):
        axes.axvline(time, color="0.75", lw=0.8, ls=":", zorder=0)
        if time - last <= _CROWDED * length:
            marks[last] += f" = {label}" if time - last <= 1e-9 * length else f", {label}"
        else:
            marks[last := time] = label
    axes.secondary_xaxis("top").set_xticks(list(marks), list(marks.values()))
