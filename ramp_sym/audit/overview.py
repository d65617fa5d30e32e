"""What every display of an audit says: what comes first, and how much was checked."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from ramp_sym.audit.marks import IDENTITY
from ramp_sym.proof.decide import Verdict

if TYPE_CHECKING:
    from ramp_sym.audit.findings import Audit, ClaimFinding, EquationFinding, NumberFinding

POSITIVE_LETTERS = "letters are taken to be positive"
_DEFINES = "it defines the name on its left"
_PLACE_IN_REASON = re.compile(r"line \d+, column \d+: ")
_SETTLED = (Verdict.PROVED, Verdict.REFUTED, Verdict.APPROXIMATE)
_WITHOUT_A_REASON = {Verdict.CONSISTENT: "no proof, but it holds at every point that was tried"}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def given_as(finding: EquationFinding) -> str | None:
    """The role of an equation that needs no check: "definition" or "premise"."""
    if finding.verdict is not Verdict.SKIPPED or finding.role == "claim":
        return None
    return finding.role or ("definition" if finding.reason == _DEFINES else None)


def is_slip(finding: EquationFinding) -> bool:
    """The formula is refuted, or the sign after it."""
    return Verdict.REFUTED in (finding.verdict, finding.sign and finding.sign.verdict)


def is_open(finding: EquationFinding) -> bool:
    """A check was tried and settled nothing, or an erratum was not confirmed."""
    is_unsettled = finding.verdict not in (*_SETTLED, Verdict.SKIPPED)
    return not is_slip(finding) and (is_unsettled or not finding.as_marked)


def holds(claim: ClaimFinding) -> bool:
    return claim.verdict in (Verdict.PROVED, Verdict.CONSISTENT)


def claims_in_doubt(audit: Audit) -> list[ClaimFinding]:
    """The claims that fail or are open, but for the signs that are shown with their slips."""
    shown = {id(finding.sign) for finding in audit.equations if is_slip(finding)}
    return [claim for claim in audit.claims if not holds(claim) and id(claim) not in shown]


def is_about_a_model(audit: Audit) -> bool:
    """On a manuscript's own premises, it takes a mark to say so: a likeness is not enough."""
    has_own_premises = any(finding.role for finding in audit.equations)
    return any(
        finding.quantity not in (None, IDENTITY) and not (has_own_premises and finding.identified)
        for finding in audit.equations
    )


def takes_letters_positive(audit: Audit) -> bool:
    return any(POSITIVE_LETTERS in finding.reason.split("; ") for finding in audit.equations)


def own_reason(finding: EquationFinding) -> str:
    """The reason, less what is said elsewhere: the place, and what goes for the whole text."""
    notes = _PLACE_IN_REASON.sub("", finding.reason, count=1).split("; ")
    reason = "; ".join(note for note in notes if note != POSITIVE_LETTERS)
    if not reason and finding.verdict is Verdict.APPROXIMATE and finding.series_order is not None:
        return f"it is right to order {finding.series_order}"
    return reason


def place(finding: EquationFinding) -> tuple[str, int]:
    """The file and line of the wrong term, or else of the equation."""
    at = finding.correction and finding.correction.at
    file = at.file if at and at.line == finding.wrong_line else finding.file
    return file, finding.wrong_line or finding.line


def side_names(finding: EquationFinding) -> tuple[str, str]:
    """What the `printed` and `derived` values of its counterexample are."""
    if finding.role and finding.verdict is Verdict.REFUTED:
        return "the side with the slip", "the other side"
    if finding.role:
        return "one side", "the other side"
    if finding.quantity == IDENTITY:
        # `prove` has no tag, and takes its first argument for the printed one.
        return ("right side", "left side") if finding.tag else ("left side", "right side")
    return "printed", "derived"


def computed_text(number: NumberFinding) -> str:
    """With more digits than were printed, so that the difference shows."""
    return f"{number.computed:.{max(6, number.places + 2)}f}"


def cited(tags: Iterable[str], most: int | None = None) -> str:
    """Equations as a text cites them; of those past the `most`, only how many there are."""
    every = [f"({tag})" for tag in tags]
    shown = every[:most]
    rest = [f"and {len(every) - len(shown)} more"] if len(every) > len(shown) else []
    return " ".join(shown + rest)


def tally(equations: Sequence[EquationFinding]) -> str:
    """How many have each verdict. Definitions and premises are counted as what they are."""
    verdicts = Counter(finding.verdict for finding in equations if not given_as(finding))
    roles = Counter(filter(None, map(given_as, equations)))
    parts = [f"{verdicts[verdict]} {verdict}" for verdict in Verdict if verdicts[verdict]]
    return ", ".join(parts + [counted(roles[role], role) for role in sorted(roles)])


class Gap(NamedTuple):
    """The equations that are unchecked for one reason."""

    verdict: Verdict
    reason: str
    equations: tuple[EquationFinding, ...]


@dataclass(frozen=True)
class Coverage:
    """An equation counts as checked only if it is proved, refuted or approximate."""

    checked: int
    given: int  # definitions and premises
    gaps: tuple[Gap, ...]  # the largest first
    noun: str

    @property
    def unchecked(self) -> int:
        return sum(len(gap.equations) for gap in self.gaps)

    @property
    def is_thin(self) -> bool:
        return self.checked <= self.unchecked

    def __str__(self) -> str:
        whole = counted(self.checked + self.unchecked, self.noun)
        if not self.checked:
            cause = f"no verdict on {whole}" if self.gaps else "no claim was found"
            text = f"Nothing was checked: {cause}."
        elif self.is_thin:
            text = f"Checked only {self.checked} of {whole}: the rest may hold slips."
        else:
            text = f"Checked {self.checked} of {whole}."
        if self.given == 1:
            return f"{text} 1 definition or premise is taken as given."
        if self.given:
            return f"{text} {self.given} definitions and premises are taken as given."
        return text


def coverage(audit: Audit) -> Coverage:
    to_check = [finding for finding in audit.equations if not given_as(finding)]
    groups: dict[tuple[Verdict, str], list[EquationFinding]] = {}
    for finding in to_check:
        if finding.verdict not in _SETTLED:
            reason = own_reason(finding) or _WITHOUT_A_REASON.get(finding.verdict, "")
            groups.setdefault((finding.verdict, reason), []).append(finding)
    gaps = (Gap(*key, tuple(members)) for key, members in groups.items())
    given = len(audit.equations) - len(to_check)
    return Coverage(
        sum(finding.verdict in _SETTLED for finding in to_check),
        given,
        tuple(sorted(gaps, key=lambda gap: -len(gap.equations))),
        "claim" if given or any(finding.role for finding in to_check) else "equation",
    )
