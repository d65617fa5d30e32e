"""One finding for each display, however many statements it holds."""

from collections.abc import Iterable
from dataclasses import replace

from ramp_sym.audit.equations import GRAVITY
from ramp_sym.audit.findings import EquationFinding
from ramp_sym.proof.decide import Verdict


def _joined(parts: list[EquationFinding]) -> EquationFinding:
    """That on its worst part, with what the others of the same verdict rest on."""
    worst = min(parts, key=lambda finding: GRAVITY.index(finding.verdict))
    alike = [part for part in parts if part.verdict is worst.verdict]
    reasons = [reason for part in alike for reason in part.reason.split("; ")]
    if worst.role is None:  # under a mark, every part would be taken to be checked
        unchecked = (p for p in parts if p.verdict is Verdict.SKIPPED and p not in alike)
        reasons += (f"{part.latex} is not checked: {part.reason}" for part in unchecked)
    return replace(
        worst,
        latex=r", \qquad ".join(part.latex for part in parts)
        if all(p.latex for p in parts)
        else "",
        reason="; ".join(dict.fromkeys(filter(None, reasons))),
        rests_on=tuple(dict.fromkeys(tag for part in alike for tag in part.rests_on)),
        conditions=tuple(dict.fromkeys(c for part in alike for c in part.conditions)),
        sign=next((part.sign for part in parts if part.sign), None),
    )


def merged(findings: Iterable[tuple[int, EquationFinding]]) -> tuple[EquationFinding, ...]:
    """Each comes with the number of its display."""
    groups: dict[int, list[EquationFinding]] = {}
    for group, finding in findings:
        groups.setdefault(group, []).append(finding)
    return tuple(parts[0] if len(parts) == 1 else _joined(parts) for parts in groups.values())
