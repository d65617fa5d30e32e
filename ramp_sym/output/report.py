"""One HTML page that needs no network and no script: formulas are MathML, and plots are SVG."""

import base64
from bisect import bisect_left
from pathlib import Path
from typing import Any

from jinja2 import Template

from ramp_sym.audit import overview, phrases
from ramp_sym.audit.findings import Audit, EquationFinding
from ramp_sym.errors import InputError
from ramp_sym.model.instance import Instance
from ramp_sym.notation.names import name_tex
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.numeric.optimum import Optimum
from ramp_sym.numeric.schedule import Schedule
from ramp_sym.numeric.scheduling import best_schedule
from ramp_sym.numeric.solving import best_optimum
from ramp_sym.output.figure import Plot
from ramp_sym.output.mathml import mathml
from ramp_sym.output.model_plots import panels_of, plot_panels
from ramp_sym.output.schedule_plots import schedule_panels
from ramp_sym.output.style import vocabulary_of
from ramp_sym.output.templates import template
from ramp_sym.version import __version__


def embedded(plot: Plot) -> str:
    """The `plot` as the data of an image in a page."""
    return base64.b64encode(plot.image("svg")).decode()


class _Links:
    """Where in the page each equation is. Tags may repeat, so anchors are numbered."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._numbers = {id(e): number for number, e in enumerate(audit.equations, start=1)}
        self._tagged: dict[str, list[int]] = {}
        for number, finding in enumerate(audit.equations, start=1):
            self._tagged.setdefault(finding.tag, []).append(number)

    def number(self, finding: EquationFinding) -> int:
        return self._numbers[id(finding)]

    def premise(self, finding: EquationFinding, tag: str) -> int | None:
        """The last equation before the `finding` that has the `tag`, else the first after it."""
        own = self.number(finding)
        others = [number for number in self._tagged.get(tag, ()) if number != own]
        return others[max(bisect_left(others, own) - 1, 0)] if others else None

    def place(self, file: str, line: int) -> str:
        """A page is passed on, so it names no folder."""
        is_main = file == self._audit.source
        return f"line {line}" if is_main else f"{Path(file).name}, line {line}"


def page(layout: Template, audit: Audit | None, source: str, heading: str, **parts: Any) -> str:
    """Fill a `layout` that extends report.html with the findings of the `audit`, and its `parts`.

    With no audit, the `heading` and the name of the model's file, `source`, are the title.
    """
    name = Path(source).name or "the model"
    return layout.render(
        version=__version__,
        audit=audit,
        manuscript=audit and Path(audit.source).name,
        scenario_name=name,
        heading=f"{heading} {name}",
        links=audit and _Links(audit),
        overview=overview,
        phrases=phrases,
        math=mathml,
        name_tex=name_tex,
        **parts,
    )


def findings_report(audit: Audit) -> str:
    """The findings alone, for a manuscript that is about no model."""
    return page(template("report.html"), audit, "", "", typeset=Typesetter())


def model_report(audit: Audit | None, instance: Instance) -> str:
    """The findings of the `audit`, if there is one, and the optimum of the `instance`."""
    optimum: Optimum | Schedule | None = None
    panels, failure = [], ""
    try:
        if instance.model.horizon:
            panels = schedule_panels(instance, optimum := best_schedule(instance))
        else:
            panels = panels_of(instance, optimum := best_optimum(instance))
    except InputError as error:
        if audit is None:
            raise
        failure = error.cause  # the findings stand without it, as where a function is arbitrary
    return page(
        template("model_report.html"),
        audit,
        instance.source,
        "The optimum of",
        instance=instance,
        optimum=optimum,
        failure=failure,
        plots=[(panel.about, embedded(plot_panels([panel]))) for panel in panels],
        typeset=vocabulary_of(instance.model).typeset,
    )
