"""The manuscript's text with a mark above each identified equation."""

from collections.abc import Sequence

from ramp_sym.audit.findings import EquationFinding
from ramp_sym.audit.manuscript import Manuscript
from ramp_sym.proof.decide import Verdict


def marked_copy(manuscript: Manuscript, findings: Sequence[EquationFinding]) -> str:
    """Only comments are added, so the copy prints the same. Included files are left alone."""
    lines = manuscript.text.split("\n")
    for equation, finding in reversed(list(zip(manuscript.equations, findings, strict=True))):
        start = equation.display.start
        decided = finding.verdict in (Verdict.PROVED, Verdict.REFUTED)
        if finding.identified and decided and start.file == manuscript.source:
            line = lines[start.line - 1]
            before, after = line[: start.column - 1], line[start.column - 1 :]
            mark = f"% ramp-sym: {finding.mark}\n"
            lines[start.line - 1] = (
                f"{before}%\n{mark}{after}" if before.strip() else before + mark + line
            )
    return "\n".join(lines)
