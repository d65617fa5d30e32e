"""An audit for the terminal: the slips first, and last how much was checked."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from ramp_sym.audit import overview
from ramp_sym.audit.findings import Audit, ClaimFinding, EquationFinding, NumberFinding
from ramp_sym.audit.overview import cited, own_reason
from ramp_sym.bundled import PAPER_EQUATIONS
from ramp_sym.notation.typeset import plain
from ramp_sym.output.terminal import Screen
from ramp_sym.proof.decide import Verdict

_STYLES = {
    "proved": "green",
    "approximate": "cyan",
    "refuted": "bold red",
    "unreadable": "bold red",
    "skipped": "dim",
}
_LONGEST_DIFFERENCE = 400
_LONGEST_IN_HEADLINE = 100
# Without --details. Every slip gets its line, however many there are.
_MOST_IN_FULL, _MOST_ITEMS, _MOST_TAGS = 5, 6, 8

_Item = TypeVar("_Item")


def _location(file: str, line: int, column: int | None = None) -> tuple[str, str]:
    """As compilers write it, so that an editor can jump there."""
    name = PAPER_EQUATIONS.name if Path(file) == PAPER_EQUATIONS else file
    return f"{name}:{line}:{f'{column}:' if column else ''} ", "bold"


def _verdict(verdict: Verdict) -> tuple[str, str]:
    return str(verdict), _STYLES.get(verdict, "yellow")


def _change(finding: EquationFinding) -> str:
    """The correction, if it fits in the first line."""
    fix = finding.correction
    if fix is None:
        return ""
    if not fix.local:
        return f"it should be `{fix.formula}`" if len(fix.formula) <= _LONGEST_IN_HEADLINE else ""
    if not fix.wrong_term:
        return f"`{fix.right_term}` is missing"
    return f"`{fix.wrong_term}` should be {f'`{fix.right_term}`' if fix.right_term else 'left out'}"


class _Listing:
    def __init__(self, audit: Audit, details: bool) -> None:
        self.audit, self.details, self.screen = audit, details, Screen()
        self.most_tags = None if details else _MOST_TAGS
        self.ends_in_space = True

    def space(self) -> None:
        if not self.ends_in_space:
            self.screen.line()
        self.ends_in_space = True

    def line(self, *parts: str | tuple[str, str]) -> None:
        self.screen.line(*parts)
        self.ends_in_space = False

    def first(self, items: Sequence[_Item]) -> Sequence[_Item]:
        return items if self.details else items[:_MOST_ITEMS]

    def headline(self, finding: EquationFinding) -> None:
        file, line = overview.place(finding)
        notes = {"near miss": finding.identified == "near miss", "marked erratum": finding.erratum}
        gist = _change(finding) or own_reason(finding)
        self.line(
            _location(file, line, None if finding.wrong_line else finding.column),
            "" if finding.tag == f"line {line}" else f"({finding.tag}) ",
            _verdict(finding.verdict),
            "".join(f", {note}" for note, applies in notes.items() if applies),
            gist and f": {gist}",
        )

    def equation(self, finding: EquationFinding) -> None:
        field = self.screen.field
        self.headline(finding)
        field("checked as", finding.mark)
        field("why", own_reason(finding) if _change(finding) else "")
        field("rests on", cited(finding.rests_on, self.most_tags))
        field("provided", ", ".join(map(plain, finding.conditions)))
        if finding.difference is not None:
            text = plain(finding.difference)
            field("difference", text if len(text) < _LONGEST_DIFFERENCE else "long: see --json")
        if example := finding.counterexample:
            printed, derived = overview.side_names(finding)
            field("values", f"{printed} {example.printed}, {derived} {example.derived}")
            field("at", str(example).replace(" = ", "="))
        if finding.correction:
            field("corrected", finding.correction.formula, wrap=False)

    def slips(self) -> None:
        for index, finding in enumerate(filter(overview.is_slip, self.audit.equations)):
            in_full = self.details or index < _MOST_IN_FULL
            if finding.verdict is Verdict.REFUTED:
                (self.equation if in_full else self.headline)(finding)
            if finding.sign and not overview.holds(finding.sign):
                self.claim(finding.sign, _location(finding.file, finding.line), in_full)
            if in_full:
                self.space()
        self.space()

    def claim(
        self, claim: ClaimFinding, location: str | tuple[str, str] = "", in_full: bool = True
    ) -> None:
        about = (f"Claim on {claim.about} ", "bold")
        self.line(location, about, _verdict(claim.verdict), f": {claim.statement}")
        self.screen.field("evidence", claim.evidence if in_full else "")
        for other in claim.sufficient:
            self.screen.field(str(other.verdict), other.statement, style="green")
            self.screen.field("", other.evidence if self.details else "")

    def number(self, number: NumberFinding) -> None:
        self.line(
            _location(number.file, number.line) if number.line else "",
            (f"{number.name} ", "bold"),
            ("reproduces", "green") if number.reproduced else ("does not reproduce", "bold red"),
            f": printed {number.printed}, computed {overview.computed_text(number)}",
        )

    def left_out(self, items: Sequence[object], what: str) -> None:
        if count := len(items) - len(self.first(items)):
            self.line((f"... and {count} more {what}: add --details", "dim"))

    def equations(self, findings: Sequence[EquationFinding], what: str) -> None:
        """Where not all fit: those that fail the run, then those with a counterexample."""
        ranked = sorted(findings, key=lambda e: (e.as_marked, e.counterexample is None))
        shown = set(map(id, self.first(ranked)))
        for finding in (e for e in findings if id(e) in shown):
            self.equation(finding)
        self.left_out(findings, what)
        self.space()

    def fields(self, label: str, texts: Sequence[str]) -> None:
        shown = self.first(texts)
        for text in shown:
            self.screen.field(label, text)
        if len(texts) > len(shown):
            self.screen.field("", f"and {len(texts) - len(shown)} more")

    def about_proofs(self, proved: Sequence[EquationFinding]) -> None:
        """In brief, what --details says of each."""
        self.screen.field("proved", cited((e.tag for e in proved if not e.identified), _MOST_TAGS))
        matches = [f"({e.tag}) is proved as {e.mark}" for e in proved if e.identified]
        self.fields("identified", matches)
        notes: dict[str, list[str]] = {}
        provisos: dict[str, list[str]] = {}
        for finding in proved:
            if reason := own_reason(finding):
                notes.setdefault(reason, []).append(finding.tag)
            for condition in finding.conditions:
                provisos.setdefault(plain(condition), []).append(finding.tag)
        self.fields("note", [f"{cited(tags, _MOST_TAGS)}: {n}" for n, tags in notes.items()])
        self.fields("provided", [f"{p} in {cited(t, _MOST_TAGS)}" for p, t in provisos.items()])

    def counts(self, proved: Sequence[EquationFinding], holding: Sequence[ClaimFinding]) -> None:
        for what, counts in self.audit.summary():
            self.line((f"{what}: ", "bold"), counts)
            if what == "Equations" and not self.details:
                self.about_proofs(proved)
            if what == "Equations" and overview.takes_letters_positive(self.audit):
                self.screen.field("note", overview.POSITIVE_LETTERS)
        if holding and not self.details:
            for verdict in (Verdict.PROVED, Verdict.CONSISTENT):
                abouts = dict.fromkeys(c.about for c in holding if c.verdict is verdict)
                self.screen.field(verdict, "; ".join(abouts))
            self.screen.field("", "Add --details to read the proofs.")

    def coverage(self) -> None:
        coverage = overview.coverage(self.audit)
        self.line((str(coverage), "bold yellow" if coverage.is_thin else "bold"))
        shown = self.first(coverage.gaps)
        for verdict, reason, members in shown:
            tags = cited((finding.tag for finding in members), self.most_tags)
            why = f"{verdict}, {reason}" if reason else verdict
            self.screen.field("unchecked", f"{len(members)} {why}: {tags}")
        if rest := sum(len(gap.equations) for gap in coverage.gaps[len(shown) :]):
            self.screen.field("unchecked", f"{rest} for other reasons: add --details")


def show_audit(audit: Audit, details: bool) -> None:
    """The findings of the `audit`. `details` leaves none out, and adds those that hold."""
    listing = _Listing(audit, details)
    listing.slips()
    for number in (n for n in audit.numbers if not n.reproduced):
        listing.number(number)
    listing.space()
    places = {id(e.sign): _location(e.file, e.line) for e in audit.equations if e.sign}
    in_doubt = sorted(overview.claims_in_doubt(audit), key=lambda c: c.verdict != Verdict.REFUTED)
    for claim in listing.first(in_doubt):
        listing.claim(claim, places.get(id(claim), ""))
    listing.left_out(in_doubt, "claims")
    listing.space()
    listing.equations([e for e in audit.equations if overview.is_open(e)], "that are open")
    others = [e for e in audit.equations if not overview.is_open(e)]
    listing.equations([e for e in others if e.verdict is Verdict.APPROXIMATE], "approximate")
    proved = [e for e in others if e.verdict is Verdict.PROVED]
    holding = [claim for claim in audit.claims if overview.holds(claim)]
    if details:
        listing.equations(proved, "proved")
        for number in (n for n in audit.numbers if n.reproduced):
            listing.number(number)
        for claim in holding:
            listing.claim(claim, places.get(id(claim), ""))
        listing.space()
    listing.counts(proved, holding)
    listing.coverage()
