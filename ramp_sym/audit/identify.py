"""Which quantity and branch an unmarked equation is: matched by numbers, to be proved after."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sympy import Expr

from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import Mark
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Unsupported

SERIES_LIKENESS = 0.8  # of a formula that matches once the rate of decay is made small
Where = TypeVar("Where", bound=Hashable)
Features = frozenset[frozenset[object]]


@dataclass(frozen=True)
class Guess:
    mark: Mark
    likeness: float  # 1 for a match


@dataclass(frozen=True)
class Pair(Generic[Where]):
    """A printed formula beside one candidate, on one branch."""

    mark: Mark
    where: Where
    printed: Expr
    derived: tuple[Expr, ...]  # at a root, the curvature has two forms

    def agrees(self, evaluate: Evaluator, tolerance: float) -> bool:
        value = evaluate(self.printed)
        return any(abs(evaluate(form) - value) < tolerance * abs(value) for form in self.derived)


def _likeness(a: Features, b: Features) -> float:
    """How well each term of one formula is matched by some term of the other."""
    best = [
        1.0
        if term in theirs
        else max(len(term & other) / len(term | other) for other in theirs) ** 2
        for ours, theirs in ((a, b), (b, a))
        for term in ours
        if theirs
    ]
    return sum(best) / len(best) if best else 0.0


class Candidates(ABC, Generic[Where]):
    """All that one equation could be."""

    @property
    @abstractmethod
    def pairs(self) -> Sequence[Pair[Where]]:
        """Those among which to look for a near miss."""

    @abstractmethod
    def matches(self) -> Iterator[tuple[list[Pair[Where]], float]]:
        """For each test from the strictest on, the pairs that pass and their likeness."""

    @abstractmethod
    def mark(self, pairs: Sequence[Pair[Where]]) -> Mark:
        """One that claims as many of these pairs as a mark can, and no others."""


class Identifier(ABC):
    def __init__(self, form: NormalForm) -> None:
        self._form = form
        self._features: dict[Expr, Features] = {}
        self._likeness: dict[tuple[Expr, Expr], float] = {}

    @abstractmethod
    def candidates(self, equation: Equation) -> Candidates[Any]:
        """Raises `Unreadable`."""

    def _terms(self, expr: Expr) -> Features:
        if expr not in self._features:
            terms = self._form(expr).terms.items()
            self._features[expr] = frozenset(frozenset([*monomial, c]) for monomial, c in terms)
        return self._features[expr]

    def _score(self, pair: Pair[Any]) -> float:
        for derived in pair.derived:
            if (pair.printed, derived) not in self._likeness:
                terms = self._terms(pair.printed), self._terms(derived)
                self._likeness[pair.printed, derived] = _likeness(*terms)
        return max(self._likeness[pair.printed, derived] for derived in pair.derived)

    def closest(self, pairs: Sequence[Pair[Where]]) -> tuple[list[Pair[Where]], float]:
        """The pairs whose terms are most alike, and how alike."""
        with suppress(Unsupported):
            scored = [(self._score(pair), pair) for pair in pairs]
            if best := max((score for score, _ in scored), default=0):
                return [pair for score, pair in scored if score == best], min(best, 0.999)
        return [], 0

    def guess(self, equation: Equation) -> Guess | None:
        """Raises `Unreadable`."""
        candidates = self.candidates(equation)
        with suppress(Undefined, NotEvaluable):
            for matches, likeness in candidates.matches():
                if matches:
                    return Guess(candidates.mark(matches), likeness)
        closest, likeness = self.closest(candidates.pairs)
        return Guess(candidates.mark(closest), likeness) if closest else None
