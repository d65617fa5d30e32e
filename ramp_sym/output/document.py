"""The derivation of a model file as a LaTeX document, marked so that `verify` reads it back."""

from ramp_sym.errors import located
from ramp_sym.model.instance import Instance
from ramp_sym.output.displays import line_display, without_blank_runs
from ramp_sym.output.formula import Formula
from ramp_sym.output.outline import Outline
from ramp_sym.output.templates import template
from ramp_sym.output.wording import Wording


def snippet(formula: Formula) -> str:
    """A display to paste; or one for each case, since `cases` cannot break its lines."""
    return "".join(f"{line_display(line, formula.vocabulary.typeset)}\n" for line in formula.lines)


def document(instance: Instance) -> str:
    with located(source=instance.source):
        outline = Outline(instance)
    say = Wording(instance, outline.typeset)
    body = template("model_body.tex").render(model=instance.model, outline=outline, say=say)
    return without_blank_runs(template("model.tex").render(say=say, body=body))
