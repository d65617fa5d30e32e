"""The manuscript's text with a mark above each identified equation."""

import re
from collections.abc import Sequence

from ramp_sym.audit.findings import EquationFinding
from ramp_sym.audit.manuscript import Manuscript
from ramp_sym.notation.formats.document import Format
from ramp_sym.proof.decide import Verdict

MARKABLE = (Format.LATEX, Format.MARKDOWN)


def _in_latex(before: str, after: str, mark: str) -> str:
    comment = f"% ramp-sym: {mark}\n"
    return f"{before}%\n{comment}{after}" if before.strip() else before + comment + before + after


def _in_markdown(before: str, after: str, mark: str, is_in_formula: bool) -> str:
    """A new line repeats what holds the equation in its list or quote."""
    margin = re.sub(r"[^>\s]", " ", re.split(r"[^-+*>\d.)\s]", before, maxsplit=1)[0])
    if is_in_formula:
        return f"{before}% ramp-sym: {mark}\n{margin}{after}"
    starts_line = len(margin) == len(before)
    return f"{before}<!-- ramp-sym: {mark} -->" + (f"\n{margin}" if starts_line else "") + after


def marked_copy(manuscript: Manuscript, findings: Sequence[EquationFinding]) -> str:
    """Only comments are added, so the copy prints the same. Included files are left alone.

    It is empty for a format that is not `MARKABLE`.
    """
    if manuscript.format not in MARKABLE:
        return ""
    lines = manuscript.text.split("\n")
    for equation, finding in reversed(list(zip(manuscript.equations, findings, strict=True))):
        start = equation.display.start
        decided = finding.verdict in (Verdict.PROVED, Verdict.REFUTED)
        if finding.identified and decided and start.file == manuscript.source:
            line = lines[start.line - 1]
            before, after = line[: start.column - 1], line[start.column - 1 :]
            lines[start.line - 1] = (
                _in_latex(before, after, finding.mark)
                if manuscript.format is Format.LATEX
                else _in_markdown(before, after, finding.mark, start in equation.display.tokens)
            )
    return "\n".join(lines)
