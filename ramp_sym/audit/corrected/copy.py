"""The corrected copy. A change is kept only if the copy, read again, says what was proved."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ramp_sym.audit.corrected.locating import Change, Formula, Unplaced, formulas_in
from ramp_sym.audit.corrected.rewriting import Edits, Rewriter
from ramp_sym.audit.corrected.splicing import LAYOUT, NEW, shape, spliced
from ramp_sym.audit.findings import EquationFinding
from ramp_sym.errors import InputError, ManuscriptWarning
from ramp_sym.notation.formats.document import Document, Format
from ramp_sym.notation.formats.reading import document_of, format_of, manuscript_bytes
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Token, tokenize
from ramp_sym.notation.latex.vocabulary import RELATIONS
from ramp_sym.proof.decide import Verdict


@dataclass(frozen=True)
class CorrectedCopy:
    content: bytes | None = field(repr=False)  # None for a Word file
    corrected: tuple[EquationFinding, ...]
    left: tuple[tuple[EquationFinding, str], ...]  # refuted, and why it is not corrected


class _Splice(NamedTuple):
    """New tokens for one side of an equation, or for a relation."""

    formula: int
    window: slice
    tokens: list[Token]
    change: Change
    target: Node | None  # None for a relation


class _Plan(NamedTuple):
    finding: EquationFinding
    splices: list[_Splice]
    edits: Edits


def _printed(tokens: Sequence[Token]) -> list[str]:
    return [token.text for token in tokens if token.text not in LAYOUT]


def _reads_as(formula: Formula, old: Formula, splices: list[_Splice]) -> bool:
    """Whether each new side parses to its correction, and all around them is as it was."""
    shown = [index for index, token in enumerate(formula) if token.text not in LAYOUT]
    expected, done = list[str](), 0
    for splice in sorted(splices, key=lambda splice: splice.window.start):
        expected += _printed(old[done : splice.window.start])
        own = shown[len(expected) :][: len(_printed(splice.tokens))]
        tree = splice.change.side(formula[own[0] : own[-1] + 1]) if own else None
        if splice.target and (tree is None or shape(tree) != shape(splice.target)):
            return False
        expected, done = expected + _printed(splice.tokens), splice.window.stop
    return _printed(formula) == expected + _printed(old[done:])


def _splices(change: Change, index: int, formula: Formula) -> Iterator[_Splice]:
    if (relation := change.correction.right_term) in RELATIONS:
        place = next(i for i, token in enumerate(formula) if change.is_at([token]))
        yield _Splice(index, slice(place, place + 1), [*tokenize(relation, NEW)], change, None)
        return
    for side, target in change.sides():
        window = change.window(side, formula)
        if (tokens := spliced(formula[window], target, change.side)) is None:
            raise Unplaced("no change of its text gives the corrected formula")
        yield _Splice(index, window, tokens, change, target)


class _Corrector:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self.data = path, data
        document = document_of(data, str(path))
        self.rewriter, self.formulas = Rewriter(document), self._formulas(document)

    def _formulas(self, document: Document) -> list[Formula]:
        text, folder = document.latex.text, self.path.parent
        return formulas_in(expand(text, str(self.path), folder, document.place))

    def _holder(self, finding: EquationFinding, change: Change) -> int:
        """The index of the formula with the wrong term."""
        at = change.correction.at
        if (file := at.file if at else finding.file) != str(self.path):
            raise Unplaced(f"it is in the included file {file}")
        holders = [index for index, formula in enumerate(self.formulas) if change.is_at(formula)]
        if len(holders) > 1:
            raise Unplaced("its text is printed in several equations")
        if not holders:
            raise Unplaced("the wrong term is not found in the file")
        return holders[0]

    def plan(self, finding: EquationFinding) -> _Plan:
        """Raises `Unplaced`."""
        if finding.correction is None:
            raise Unplaced("no correction was found")
        change = Change(finding.correction)
        index, edits = self._holder(finding, change), dict[int, str]()
        splices = list(_splices(change, index, self.formulas[index]))
        for splice in splices:
            old = self.formulas[index][splice.window]
            if others := {token.file for token in old} - {str(self.path)}:
                raise Unplaced(f"a part of it is in the included file {min(others)}")
            edits |= self.rewriter.edits(old, splice.tokens, change.names)
        if not edits:
            raise Unplaced("the correction changes no side of the equation")
        return _Plan(finding, splices, edits)

    def content(self, plans: Sequence[_Plan]) -> bytes:
        edits = {index: text for plan in plans for index, text in plan.edits.items()}
        return self.rewriter.rewritten(self.data, edits)

    def _holds(self, plans: Sequence[_Plan]) -> bool:
        try:
            formulas = self._formulas(document_of(self.content(plans), str(self.path)))
        except InputError:
            return False
        splices = [splice for plan in plans for splice in plan.splices]
        return len(formulas) == len(self.formulas) and all(
            _reads_as(new, old, [splice for splice in splices if splice.formula == index])
            for index, (new, old) in enumerate(zip(formulas, self.formulas, strict=True))
        )

    def proved(self, plans: list[_Plan], kept: list[_Plan]) -> list[_Plan]:
        """`kept`, and those of the plans that hold with it. Halving finds those that do not."""
        if not plans or self._holds(kept + plans):
            return kept + plans
        half = len(plans) // 2
        return self.proved(plans[half:], self.proved(plans[:half], kept)) if half else kept


def _attempts(corrector: _Corrector, refuted: Sequence[EquationFinding]) -> Iterator[_Plan | str]:
    tags = {finding.tag for finding in refuted}
    for finding in refuted:
        sources = [tag for tag in finding.rests_on if tag in tags - {finding.tag}]
        if sources and not (finding.correction and finding.correction.local):
            yield f"it may only inherit the slip of ({sources[0]}); check the copy again"
            continue
        try:
            yield corrector.plan(finding)
        except Unplaced as error:
            yield str(error)


def corrected_copy(path: Path, findings: Sequence[EquationFinding]) -> CorrectedCopy:
    """`findings` are those on the file at `path`."""
    refuted = [finding for finding in findings if finding.verdict is Verdict.REFUTED]
    data = manuscript_bytes(path)
    if format_of(data, str(path)) is Format.WORD:
        return CorrectedCopy(None, (), tuple((f, "it is in a Word file") for f in refuted))
    with warnings.catch_warnings(action="ignore", category=ManuscriptWarning):  # given already
        corrector = _Corrector(path, data)
        attempts = list(_attempts(corrector, refuted))
        plans = corrector.proved([a for a in attempts if isinstance(a, _Plan)], [])
    left = tuple(
        (finding, attempt if isinstance(attempt, str) else "the change would not read as intended")
        for finding, attempt in zip(refuted, attempts, strict=True)
        if not any(attempt is plan for plan in plans)
    )
    return CorrectedCopy(corrector.content(plans), tuple(plan.finding for plan in plans), left)
