"""What an audit finds. `as_dict` gives the JSON of `ramp-sym verify --json`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from sympy import Expr

from ramp_sym.audit.overview import tally
from ramp_sym.notation.latex.tokens import Token
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.proof.decide import Verdict

HIGHLIGHT = r"\underline"  # wraps the wrong term, and its replacement
_PLACE = ("file", "line")


@dataclass(frozen=True)
class Counterexample:
    """A point where a formula fails. The values are text, as they may need many digits."""

    parameters: Mapping[str, float]
    functions: Mapping[str, str]
    printed: str
    derived: str

    def alternatives(self) -> list[str]:
        """Those of the model's options, in words."""
        return []

    def __str__(self) -> str:
        settings = [f"{name} = {value:.12g}" for name, value in self.parameters.items()]
        settings += [f"{name} = {body}" for name, body in self.functions.items()]
        return ", ".join(settings + self.alternatives())


@dataclass(frozen=True)
class Correction:
    """A proved replacement for a refuted formula. All fields are LaTeX."""

    formula: str
    wrong_term: str  # empty if a term is missing
    right_term: str  # empty if the term must go
    printed_marked: str
    corrected_marked: str
    local: bool = True  # False if the whole formula had to be replaced
    at: Token | None = field(default=None, repr=False, compare=False)  # where the wrong term starts


@dataclass(frozen=True)
class EquationFinding:
    tag: str
    file: str = field(repr=False)  # a saved notebook should hold no path
    line: int
    verdict: Verdict
    quantity: str | None = None
    mark: str = ""  # the claim that was checked, as a mark would spell it
    erratum: bool = False
    identified: str | None = None  # "match" or "near miss", for an equation with no mark
    reason: str = ""
    column: int | None = None
    latex: str = ""
    conditions: tuple[Expr, ...] = ()
    difference: Expr | None = None  # printed minus derived
    correction: Correction | None = None
    counterexample: Counterexample | None = None
    series_order: int | None = None  # the formula is right up to this power of the decay
    typeset: Callable[[Expr], str] = field(default_factory=Typesetter, repr=False, compare=False)
    role: str | None = None  # "definition", "premise" or "claim", on a manuscript's own premises
    rests_on: tuple[str, ...] = ()  # the tags of the earlier equations that the verdict uses
    wrong_line: int | None = None  # of the wrong term, in an equation of several lines
    is_inline: bool = False  # it stands in the text, and is listed only if it is checked
    sign: ClaimFinding | None = None  # on a last `> 0`; the audit lists it among its claims

    def __getstate__(self) -> dict[str, Any]:
        # A relation that is unpickled may come back as plain True.
        return vars(self) | {"conditions": [(type(c), *c.args) for c in self.conditions]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        conditions = tuple(kind(*sides, evaluate=False) for kind, *sides in state["conditions"])
        vars(self).update(state, conditions=conditions)

    @property
    def as_marked(self) -> bool:
        if self.identified or self.role or self.verdict is Verdict.SKIPPED:
            return True
        if self.sign and self.sign.verdict is Verdict.REFUTED:
            return self.erratum
        holds = (Verdict.PROVED, Verdict.APPROXIMATE)
        return self.verdict is Verdict.REFUTED if self.erratum else self.verdict in holds

    def as_dict(self) -> dict[str, Any]:
        fix, typeset = self.correction, self.typeset
        return {
            "tag": self.tag,
            "file": self.file,
            "line": self.line,
            "column": self.column,
            "quantity": self.quantity,
            "mark": self.mark or None,
            "erratum": self.erratum,
            "identified": self.identified,
            "verdict": str(self.verdict),
            "reason": self.reason or None,
            "conditions": [typeset(condition) for condition in self.conditions],
            "difference": None if self.difference is None else typeset(self.difference),
            "correction": fix and fix.formula,
            "wrong_term": fix and fix.wrong_term,
            "right_term": fix and fix.right_term,
            "counterexample": self.counterexample and asdict(self.counterexample),
            "series_order": self.series_order,
            "role": self.role,
            "rests_on": list(self.rests_on),
            "wrong_line": self.wrong_line,
        }

    def _repr_markdown_(self) -> str:
        from ramp_sym.audit.markdown import equation_markdown

        return equation_markdown(self)


@dataclass(frozen=True)
class NumberFinding:
    name: str
    printed: float | str  # text, for a number in a manuscript's own example
    computed: float
    places: int  # the printed precision
    file: str = field(default="", repr=False)
    line: int | None = None

    @property
    def reproduced(self) -> bool:
        return f"{self.computed:.{self.places}f}" == f"{float(self.printed):.{self.places}f}"

    def as_dict(self) -> dict[str, Any]:
        own = {key: value for key, value in asdict(self).items() if self.line or key not in _PLACE}
        return own | {"reproduced": self.reproduced}


@dataclass(frozen=True)
class ClaimFinding:
    about: str
    statement: str
    verdict: Verdict
    evidence: str  # the proof, or the counterexample, as text
    latex: str = ""  # a certificate, typeset
    counterexample: Mapping[str, Any] | None = None
    sufficient: tuple[ClaimFinding, ...] = ()  # what does hold, where the claim fails

    def as_dict(self) -> dict[str, Any]:
        own = asdict(self) | {"verdict": str(self.verdict), "latex": self.latex or None}
        return own | {"sufficient": [claim.as_dict() for claim in self.sufficient]}

    def _repr_markdown_(self) -> str:
        from ramp_sym.audit.markdown import claim_markdown

        return claim_markdown(self)


@dataclass(frozen=True)
class Audit:
    """The findings on one manuscript."""

    source: str = field(repr=False)
    equations: tuple[EquationFinding, ...]
    numbers: tuple[NumberFinding, ...] = ()
    claims: tuple[ClaimFinding, ...] = ()
    marked_copy: str = field(default="", repr=False)  # the text, with identified marks added
    title: str = ""  # the manuscript's own, as plain text

    @property
    def ok(self) -> bool:
        """Whether every marked formula is proved, and every erratum refuted."""
        return all(equation.as_marked for equation in self.equations)

    def passes(self, strict: bool = False) -> bool:
        """As `ok`. If `strict`, also that nothing is refuted, unreadable or not reproduced."""
        verdicts = {e.verdict for e in self.equations} | {c.verdict for c in self.claims}
        is_clean = verdicts.isdisjoint((Verdict.REFUTED, Verdict.UNREADABLE))
        return self.ok and (not strict or (is_clean and all(n.reproduced for n in self.numbers)))

    def equation(self, tag: str) -> EquationFinding:
        """The finding on the equation with this `tag`, such as "4.16"."""
        return {equation.tag: equation for equation in reversed(self.equations)}[tag]

    def claim(self, about: str) -> ClaimFinding:
        """The finding on the claim that is `about` this equation or statement."""
        return {claim.about: claim for claim in reversed(self.claims)}[about]

    def summary(self) -> list[tuple[str, str]]:
        """Counts, as (what, how many of each verdict)."""
        lines = [("Equations", tally(self.equations))]
        if self.numbers:
            right = sum(number.reproduced for number in self.numbers)
            lines.append(("Numbers", f"{right} of {len(self.numbers)} reproduce"))
        if self.claims:
            counts = Counter(claim.verdict for claim in self.claims)
            lines.append(("Claims", ", ".join(f"{counts[v]} {v}" for v in Verdict if counts[v])))
        return lines

    def as_dict(self) -> dict[str, Any]:
        return {
            "equations": [equation.as_dict() for equation in self.equations],
            "numbers": [number.as_dict() for number in self.numbers],
            "claims": [claim.as_dict() for claim in self.claims],
        }

    def _repr_markdown_(self) -> str:
        from ramp_sym.audit.markdown import audit_markdown

        return audit_markdown(self)
