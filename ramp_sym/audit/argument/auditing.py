"""The audit of a manuscript on its own premises."""

from dataclasses import replace

from ramp_sym.audit.argument.follower import Follower
from ramp_sym.audit.argument.ledger import View
from ramp_sym.audit.argument.shapes import names_in
from ramp_sym.audit.argument.steps import Step, steps_of, tree_of
from ramp_sym.audit.argument.verdicts import Reading, Role, finding_of
from ramp_sym.audit.equations import Outcome, within_limits
from ramp_sym.audit.findings import Audit, EquationFinding, NumberFinding
from ramp_sym.audit.manuscript import Manuscript
from ramp_sym.audit.merging import merged
from ramp_sym.audit.unread import letters_of
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.progress import Progress
from ramp_sym.proof.decide import Decision, Verdict

_STEPS = 4  # time limits for one statement: its links, and the search for a correction
_OPEN = (Verdict.UNDECIDED, Verdict.UNREADABLE)
_CHECKED = (Verdict.PROVED, Verdict.REFUTED, Verdict.APPROXIMATE)


class _Audit:
    def __init__(self, manuscript: Manuscript, seconds: float) -> None:
        self.follower, self.seconds = Follower(manuscript, seconds), seconds
        self.typeset = manuscript.subject.typesetter({})
        self.findings: list[tuple[int, EquationFinding]] = []
        self.numbers: list[NumberFinding] = []
        self.slips: dict[str, str] = {}
        self._tentative: EquationFinding | None = None

    def _blank(self, step: Step) -> EquationFinding:
        equation, tree = step.equation, tree_of(step.equation)
        at, latex = equation.display.start, unparse(tree) if tree else ""
        blank = EquationFinding(equation.tag, at.file, at.line, Verdict.SKIPPED, latex=latex)
        return replace(blank, typeset=self.typeset, is_inline=step.is_inline)

    def read(self, step: Step) -> None:
        finding = self._blank(step)

        def work() -> Outcome:
            nonlocal finding
            finding = self._finding(self.follower.read(step), finding)
            return Outcome(Decision(Verdict.SKIPPED))

        stopped = within_limits(work, _STEPS * self.seconds)
        if stopped.verdict is not Verdict.SKIPPED:
            within_limits(lambda: self._passed_over(step), self.seconds)
            finding = replace(finding, verdict=stopped.verdict, reason=stopped.decision.reason)
            finding = replace(finding, role=str(Role.CLAIM))
            if at := stopped.trouble and stopped.trouble.at:
                finding = replace(finding, file=at.file, line=at.line, column=at.column)
        tree, tokens = tree_of(step.equation), step.equation.display.tokens
        self.follower.ledger.seen |= names_in(tree) if tree else letters_of(tokens)
        is_repeated = finding.verdict is Verdict.PROVED and step.cues.supposes and finding.rests_on
        if not step.is_inline or (finding.verdict in _CHECKED and not is_repeated):
            self.findings.append((step.equation.group, finding))

    def _passed_over(self, step: Step) -> Outcome:
        self.follower.pass_over(step)
        return Outcome(Decision(Verdict.SKIPPED))

    def _finding(self, reading: Reading, blank: EquationFinding) -> EquationFinding:
        ledger, tag = self.follower.ledger, blank.tag
        self._retract(reading)
        finding = finding_of(reading, blank, self.slips)
        if reading.number and not self.follower.example.is_excused(
            reading.number, reading.chain.step
        ):
            self.numbers.append(reading.number)
        if finding.verdict is Verdict.REFUTED:
            self.slips[tag] = tag
        elif "inherits the slip" in finding.reason:
            self.slips[tag] = finding.reason.partition("(")[2].removesuffix(")")
        elif finding.verdict is Verdict.APPROXIMATE and "digits" not in finding.reason:
            ledger.approximations.add(tag)
        elif finding.verdict in _OPEN or reading.chain.step.is_one_sign:
            ledger.unsettled.add(tag)
        is_open = reading.is_tentative and finding.verdict is Verdict.REFUTED
        self._tentative = finding if is_open else None
        return finding

    def _retract(self, reading: Reading) -> None:
        """An equation that the next one is derived from, as printed, was one to solve."""
        doubted, judged = self._tentative, reading.chain.judged
        if doubted and judged and judged[0].is_inherited and doubted.tag in judged[0].attempt.tags:
            self.follower.ledger.accept_as_printed(doubted.tag)
            del self.slips[doubted.tag]
            attempt = judged[0].attempt
            exact = replace(attempt, setting=replace(attempt.setting, view=View.EXACT))
            judged[0] = judged[0]._replace(attempt=exact)
            premise = EquationFinding(doubted.tag, doubted.file, doubted.line, Verdict.SKIPPED)
            premise = replace(premise, role=str(Role.PREMISE), latex=doubted.latex)
            self.findings = [
                (g, premise if f is doubted else f)
                for g, f in self.findings
                if not (f is doubted and f.is_inline)
            ]


def audit_argument(manuscript: Manuscript, seconds: float, progress: Progress) -> Audit:
    steps, audit = steps_of(manuscript), _Audit(manuscript, seconds)
    for done, step in enumerate(steps, 1):
        audit.read(step)
        progress(done, len(steps))
    claims = tuple(finding.sign for _, finding in audit.findings if finding.sign)
    findings = merged(audit.findings)
    return Audit(manuscript.source, findings, tuple(audit.numbers), claims, manuscript.text)
