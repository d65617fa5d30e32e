"""Findings as a notebook shows them. A saved notebook holds no path."""

from collections.abc import Iterable, Iterator, Sequence

from ramp_sym.audit import overview
from ramp_sym.audit.findings import Audit, ClaimFinding, EquationFinding, NumberFinding
from ramp_sym.audit.phrases import Phrase, number_name, phrases, settings
from ramp_sym.markup import markdown_text, printable
from ramp_sym.notation.typeset import typeset
from ramp_sym.proof.decide import Verdict

_MOST_ITEMS, _MOST_TAGS = 10, 12


def _math(tex: str) -> str:
    if "$" in tex:  # it would end the formula, and what follows would be Markdown
        return markdown_text(tex)
    return "$" + printable(tex).replace("<", r"\lt ").replace(">", r"\gt ").strip() + "$"


def _joined(parts: Iterable[Phrase], between: str = "") -> str:
    return between.join(
        _math(content) if kind == "latex" else markdown_text(content) for kind, content in parts
    )


def _reason(finding: EquationFinding, text: str) -> str:
    if finding.verdict in (Verdict.UNREADABLE, Verdict.SKIPPED):  # it may quote the manuscript
        return markdown_text(text)
    return _joined(phrases(text, finding.typeset))


def _heading(finding: EquationFinding) -> str:
    word = overview.given_as(finding) or finding.verdict
    if not finding.tag:
        return f"**{word}**"
    line = f"line {overview.place(finding)[1]}"
    heading = f"**({markdown_text(finding.tag)}) {word}**"
    return heading if finding.tag == line else f"{heading}, {line}"


def _rests_on(finding: EquationFinding) -> str:
    tags = markdown_text(overview.cited(finding.rests_on))
    return tags and f"It rests on {tags}."


def equation_markdown(finding: EquationFinding) -> str:
    mark = finding.mark and f": {markdown_text(finding.mark)}"
    parts, setter = [_heading(finding) + mark, _reason(finding, finding.reason)], finding.typeset
    if finding.correction:
        parts.append(f"Printed: {_math(finding.correction.printed_marked)}")
        parts.append(f"Corrected: {_math(finding.correction.corrected_marked)}")
    elif finding.latex:
        parts.append(_math(finding.latex))
    printed, derived = overview.side_names(finding)
    if finding.difference is not None:
        parts.append(f"{printed.capitalize()} − {derived}: {_math(setter(finding.difference))}")
    if example := finding.counterexample:
        point = _joined(settings(example, setter), ", ")
        values = markdown_text(f"{printed} {example.printed}, {derived} {example.derived}")
        parts.append(f"At {point}: {values}." if point else f"Values: {values}.")
    if finding.conditions:
        parts.append(f"Where {', '.join(_math(setter(c)) for c in finding.conditions)}.")
    return "\n\n".join(filter(None, [*parts, _rests_on(finding)]))


def _statement(claim: ClaimFinding) -> str:
    statement = _joined(phrases(claim.statement, typeset))
    return f"**{markdown_text(claim.about)}: {claim.verdict}.** {statement}"


def claim_markdown(claim: ClaimFinding) -> str:
    evidence = _math(claim.latex) if claim.latex else _joined(phrases(claim.evidence, typeset))
    instead = (f"What does hold instead: {claim_markdown(other)}" for other in claim.sufficient)
    return "\n\n".join([_statement(claim), evidence, *instead])


def _item(finding: EquationFinding) -> str:
    fix, text = finding.correction, _reason(finding, overview.own_reason(finding))
    if fix and not fix.local:
        text = f"it should be {_math(fix.formula)}"
    elif fix and fix.wrong_term and fix.right_term:
        text = f"{_math(fix.wrong_term)} should be {_math(fix.right_term)}"
    elif fix and fix.wrong_term:
        text = f"{_math(fix.wrong_term)} should be left out"
    elif fix:
        text = f"{_math(fix.right_term)} is missing"
    elif finding.erratum and not finding.as_marked:
        text = "; ".join(filter(None, (text, "it is marked as an erratum")))
    return f"{_heading(finding)}{text and ': '}{text}. {_rests_on(finding)}".rstrip()


def _number(number: NumberFinding) -> str:
    line = f", line {number.line}" if number.line else ""
    values = f"printed {number.printed}, computed {overview.computed_text(number)}"
    return f"{_joined([number_name(number)])} **does not reproduce**{line}: {markdown_text(values)}"


def _gap(gap: overview.Gap) -> str:
    tags = markdown_text(overview.cited((e.tag for e in gap.equations), _MOST_TAGS))
    reason = gap.reason and f", {_reason(gap.equations[0], gap.reason)}"
    return f"{len(gap.equations)} {gap.verdict}{reason}: {tags}"


def _first(items: Sequence[str]) -> Iterator[str]:
    yield from items[:_MOST_ITEMS]
    if len(items) > _MOST_ITEMS:
        yield f"and {len(items) - _MOST_ITEMS} more"


def _list(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def audit_markdown(audit: Audit) -> str:
    """The slips, then what else is wrong or open, and last how much was checked."""
    findings = [
        *(_item(finding) for finding in audit.equations if overview.is_slip(finding)),
        *(_number(number) for number in audit.numbers if not number.reproduced),
        *(f"Claim on {_statement(claim)}" for claim in overview.claims_in_doubt(audit)),
        *_first([_item(finding) for finding in audit.equations if overview.is_open(finding)]),
    ]
    counts = [f"{what}: {text}." for what, text in audit.summary()]
    if overview.takes_letters_positive(audit):
        counts.append(f"{overview.POSITIVE_LETTERS.capitalize()}.")
    coverage = overview.coverage(audit)
    parts = (
        audit.title and f"#### {markdown_text(audit.title)}",
        _list(findings),
        " ".join(counts),
        f"**{coverage}**{' Not checked:' if coverage.gaps else ''}",
        _list(_first([_gap(gap) for gap in coverage.gaps])),
    )
    return "\n\n".join(filter(None, parts))
