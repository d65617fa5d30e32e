"""The manuscript's text with a mark above each identified equation."""

import re
from collections.abc import Sequence

from ramp_sym.audit.findings import EquationFinding
from ramp_sym.audit.manuscript import Manuscript
from ramp_sym.notation.formats.document import Format
from ramp_sym.notation.text import LINE_END, as_written, decode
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


def as_saved(marked: str, data: bytes, source: str) -> bytes:
    """The `marked` text with every byte of the file `data`, to which it only adds."""
    (raw, codec), plain = as_written(data), decode(data, source)
    body = raw.lstrip("\ufeff")
    own = re.findall(rf"{LINE_END}|.", body, re.DOTALL)  # one for each character of `plain`
    ends = (found for found in own if found.endswith(("\r", "\n")))
    parts, done, line_end = [raw[: len(raw) - len(body)]], 0, next(ends, "\n")
    for character in marked:
        if plain[done : done + 1] == character:
            parts.append(own[done])
            line_end, done = own[done] if character == "\n" else line_end, done + 1
        else:
            parts.append(line_end if character == "\n" else character)
    return "".join([*parts, *own[done:]]).encode(codec, "surrogateescape")
