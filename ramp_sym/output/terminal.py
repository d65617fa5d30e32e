"""Audits for the terminal. What is wrong comes first."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from ramp_sym.markup import printable

if TYPE_CHECKING:
    from ramp_sym.audit.findings import Audit, ClaimFinding, EquationFinding

_STYLES = {
    "proved": "green",
    "approximate": "cyan",
    "refuted": "bold red",
    "unreadable": "bold red",
    "skipped": "dim",
}
_LONGEST_DIFFERENCE = 400
_INDENT = 14


class Screen:
    """Text is never read as markup. Formulas stay on one line, so that they can be copied."""

    def __init__(self) -> None:
        self.console = Console(highlight=False, soft_wrap=True)
        self.width = max(60, min(self.console.width, 110)) if self.console.is_terminal else 100

    def line(self, *parts: str | tuple[str, str]) -> None:
        pairs = ((part, "") if isinstance(part, str) else part for part in parts)
        self.console.print(Text.assemble(*((printable(text), style) for text, style in pairs)))

    def field(self, label: str, text: str, wrap: bool = True, style: str = "dim") -> None:
        lines = (
            textwrap.wrap(
                text, self.width - _INDENT, break_on_hyphens=False, break_long_words=False
            )
            if wrap
            else [text]
        )
        for index, line in enumerate(lines):
            self.line((f"  {label if not index else ''}".ljust(_INDENT), style), line)

    def table(self, lines: Sequence[str], marked: int | None = None) -> None:
        """A header and its rows, after an empty line. `marked` is the index of a row to stress."""
        self.line()
        self.line((lines[0], "bold"))
        for index, row in enumerate(lines[1:]):
            self.line((row, "green" if index == marked else ""))


def _equation(screen: Screen, finding: "EquationFinding", source: str) -> None:
    from ramp_sym.notation.typeset import plain

    place = f"line {finding.line}"
    place = place if finding.file == source else f"{finding.file}, {place}"
    notes = {"near miss": finding.identified == "near miss", "marked erratum": finding.erratum}
    verdict = (str(finding.verdict), _STYLES.get(finding.verdict, "yellow"))
    screen.line(
        (f"({finding.tag}) ", "bold"),
        verdict,
        "".join(f", {note}" for note, applies in notes.items() if applies),
        f": {finding.mark} ({place})",
    )
    if finding.reason:
        screen.field("why", finding.reason)
    if (fix := finding.correction) and fix.local:
        screen.field("wrong term", fix.wrong_term or "(a term is missing)", wrap=False)
        screen.field("should be", fix.right_term or "(left out)", wrap=False)
    if finding.difference is not None:
        text = plain(finding.difference)
        screen.field("difference", text if len(text) < _LONGEST_DIFFERENCE else "long: see --json")
    if example := finding.counterexample:
        sides = (
            ("right side", "left side")
            if finding.quantity == "identity"
            else ("printed", "derived")
        )
        screen.field("values", f"{sides[0]} {example.printed}, {sides[1]} {example.derived}")
        screen.field("at", str(example).replace(" = ", "="))
    if fix:
        screen.field("corrected", fix.formula, wrap=False)
    screen.line()


def _claim(screen: Screen, claim: "ClaimFinding", evidence: bool) -> None:
    verdict = (str(claim.verdict), _STYLES.get(claim.verdict, "yellow"))
    screen.line((f"Claim on {claim.about} ", "bold"), verdict, f": {claim.statement}")
    if evidence:
        screen.field("evidence", claim.evidence)


def _proved_and_skipped(audit: "Audit") -> Iterator[tuple[str, str]]:
    from ramp_sym.notation.typeset import plain

    proved = [e for e in audit.equations if e.verdict == "proved" and e.as_marked]
    yield "proved", " ".join(f"({e.tag})" for e in proved if not e.identified)
    for finding in (e for e in proved if e.identified):
        yield "identified", f"({finding.tag}) is proved as {finding.mark}"
    yield from (("note", f"({e.tag}): {e.reason}") for e in proved if e.reason)
    provisos: dict[str, list[str]] = {}
    for finding in proved:
        for condition in finding.conditions:
            provisos.setdefault(plain(condition), []).append(f"({finding.tag})")
    for proviso, tags in provisos.items():
        yield "provided", f"{proviso} in {' '.join(tags)}"
    skipped = [e for e in audit.equations if e.verdict == "skipped"]
    yield "not marked", " ".join(f"({e.tag})" for e in skipped if e.reason == "not marked")
    yield from (("skipped", f"({e.tag}) {e.reason}") for e in skipped if e.reason != "not marked")


def show_audit(audit: "Audit", details: bool) -> None:
    """The findings of the `audit`. `details` adds the evidence for what holds."""
    screen = Screen()
    for finding in audit.equations:
        if finding.verdict not in ("proved", "skipped") or not finding.as_marked:
            _equation(screen, finding, audit.source)
    for claim in (c for c in audit.claims if c.verdict not in ("proved", "consistent")):
        _claim(screen, claim, evidence=True)
        for other in claim.sufficient:
            screen.field(str(other.verdict), other.statement, style="green")
            screen.field("", other.evidence if details else "")
    for number in audit.numbers:
        if details or not number.reproduced:
            outcome = (
                ("reproduces", "green") if number.reproduced else ("does not reproduce", "bold red")
            )
            screen.line(
                (f"{number.name} ", "bold"),
                outcome,
                f": printed {number.printed}, computed {number.computed:.6f}",
            )
    holding = [claim for claim in audit.claims if claim.verdict in ("proved", "consistent")]
    for claim in holding if details else ():
        _claim(screen, claim, evidence=True)
    if audit.claims or audit.numbers:
        screen.line()
    for what, counts in audit.summary():
        screen.line((f"{what}: ", "bold"), counts)
        for label, text in _proved_and_skipped(audit) if what == "Equations" else ():
            screen.field(label, text)
    if holding and not details:
        for verdict in ("proved", "consistent"):
            screen.field(
                verdict, "; ".join(dict.fromkeys(c.about for c in holding if c.verdict == verdict))
            )
        screen.field("", "Add --details to read the proofs.")
