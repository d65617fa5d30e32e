"""One HTML page that needs no network and no script: formulas are MathML, and the plot is SVG."""

import base64
import re
from collections.abc import Iterator
from pathlib import Path

from latex2mathml.converter import convert
from markupsafe import Markup

from ramp_sym.audit.findings import HIGHLIGHT, Audit
from ramp_sym.notation.names import name_tex
from ramp_sym.output.plots import plot_costs
from ramp_sym.output.templates import template
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import best_policy
from ramp_sym.paper.style import typeset
from ramp_sym.version import __version__

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|.")
_SIZE = re.compile(r"\\left\.|\\(?:left|right|[bB]igg?[lr])(?![a-z])")
_SHORT_BRACKET = 32  # tokens


def _in_short_brackets(tokens: list[str]) -> set[int]:
    """Places such as the minus of (1 - r), where a line should not break."""
    opened: list[int] = []
    inside: set[int] = set()
    for index, token in enumerate(tokens):
        if token in ("(", "["):
            opened.append(index)
        elif token in (")", "]") and opened and index - (start := opened.pop()) < _SHORT_BRACKET:
            inside.update(range(start, index))
    return inside


def _chunks(tex: str) -> Iterator[tuple[str, bool]]:
    """(part, whether it is highlighted). A browser breaks lines only between such parts."""
    tokens = _TOKEN.findall(_SIZE.sub(lambda match: _fixed_size(match[0]), tex))
    unbroken, part, depth, lit = _in_short_brackets(tokens), "", 0, False
    for index, token in enumerate(tokens):
        starts, ends = token == HIGHLIGHT and depth == 0, token == "}" and depth == 0 and lit
        if (
            starts
            or ends
            or (depth == 0 and token in "+-=" and index not in unbroken and part.strip())
        ):
            yield part, lit
            part = "{}" * (token in "+-=" or ends)
        if starts or ends:
            lit = starts
        elif not (lit and depth == 0 and tokens[index - 1] == HIGHLIGHT):
            depth += token == "{" or token.startswith(r"\begin")
            depth -= token == "}" or token.startswith(r"\end")
            part += r"\boxed" if token == HIGHLIGHT else token
    yield part, False


def _fixed_size(command: str) -> str:
    return (
        ""
        if command == r"\left."
        else r"\big"
        if "big" in command and "bigg" not in command
        else r"\Big"
    )


def mathml(tex: str) -> Markup:
    """The LaTeX is ramp-sym's own, reprinted from a syntax tree, so it holds no raw text."""
    parts = []
    for chunk, highlighted in _chunks(tex):
        if chunk.strip(" {}"):
            element = convert(chunk).replace('display="inline"', 'displaystyle="true"')
            element = element.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
            parts.append(f"<mark>{element}</mark>" if highlighted else element)
    return Markup("<wbr>".join(parts))


def report(audit: Audit | None, scenario: Scenario) -> str:
    policy = best_policy(scenario)
    model = scenario.model
    return template("report.html").render(
        version=__version__,
        audit=audit,
        manuscript=audit and Path(audit.source).name,
        scenario=scenario,
        scenario_name=Path(scenario.source).name,
        rates=[
            ("D(t)", model.demand),
            (r"\beta(x)", model.backlog),
            (r"\theta(t)", model.deterioration),
        ],
        credit="M1" not in scenario.left_out,
        policy=policy,
        plot=base64.b64encode(plot_costs(scenario, policy).image("svg")).decode(),
        math=mathml,
        typeset=typeset,
        name_tex=name_tex,
    )
