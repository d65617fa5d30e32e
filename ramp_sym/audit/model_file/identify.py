"""Which of a model file's quantities an unmarked equation could be, and in which regions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ramp_sym.audit.identify import SERIES_LIKENESS, Candidates, Identifier, Pair
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import HESSIAN, ODE, SLOPE, Mark
from ramp_sym.audit.model_file.branch import RegionBranch
from ramp_sym.audit.model_file.quantities import Quantity, every_mark, mark_for
from ramp_sym.audit.model_file.verdicts import as_multiple, differ
from ramp_sym.audit.model_file.wording import covering
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.shapes import differentiated_name
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.subject import Kind
from ramp_sym.audit.territory import Obligation
from ramp_sym.model.instance import Instance
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.decide import Verdict
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.quadrature import gauss
from ramp_sym.proof.resolution import Unresolved

_CLOSELY = 1e-7
_NAMESAKE = 0.6  # the likeness of a formula to the quantity whose name is on its left


class ModelIdentifier(Identifier):
    def __init__(self, reader: Reader, instance: Instance) -> None:
        model = instance.model
        super().__init__(NormalForm(frozenset(model.parameters) - model.negative))
        self.reader, self.model = reader, model
        self._evaluators: dict[tuple[RegionBranch, bool], Evaluator] = {}

    def _marks(self, equation: Equation) -> Iterator[Mark]:
        """With a name of the model on the left, that quantity comes first."""
        heading = equation.heading
        name = heading and equation.context.aliases.get(heading.name, heading.name)
        yield from sorted(every_mark(self.model), key=lambda mark: mark.name != name)
        if name and name.endswith("*") and name[:-1] in map(str, self.model.continuous):
            yield mark_for(name[:-1])

    def _fits(self, statement: Statement, mark: Mark) -> bool:
        """Whether the equation has the shape that a claim on this quantity has."""
        kind, left = statement.role.kind, statement.chain.children[0]
        words = (word for node in left.walk() for word in node.words)
        has_variable = any(word.name not in self.model.names for word in list(words)[1:])
        is_derivative = differentiated_name(left) is not None
        if kind is Kind.ODE or statement.is_ode:
            return mark.quantity == ODE and is_derivative
        if kind is Kind.FUNCTION:
            return statement.arguments is not None and has_variable
        if kind is Kind.UNKNOWN:
            return not is_derivative
        if kind is Kind.VALUE:
            return statement.has_label and not is_derivative
        return statement.has_label or statement.ends_in_zero or statement.is_condition

    def evaluator(self, branch: RegionBranch, slow_decay: bool) -> Evaluator:
        """With slow decay, a series that is cut after its first order is nearly right."""
        if (branch, slow_decay) not in self._evaluators:
            point, rate = branch.points.first, self.reader.manuscript.subject.small_parameter
            assert point is not None
            if slow_decay and rate is not None:
                point = point.moved({rate: point.values[rate] / 1000})
            self._evaluators[branch, slow_decay] = Evaluator(point, gauss(16))
        return self._evaluators[branch, slow_decay]

    def candidates(self, equation: Equation) -> Candidates[RegionBranch]:
        claims, troubles = [], []
        for mark in self._marks(equation):
            try:
                if self._fits(statement := Statement(self.reader, equation, mark), mark):
                    claims.append(Claim(statement))
            except (Unreadable, Unresolved) as trouble:
                troubles.append(trouble)
        if troubles and not claims:
            raise troubles[0]
        return _Candidates(self, claims)


class _Candidates(Candidates[RegionBranch]):
    def __init__(self, identifier: ModelIdentifier, claims: Sequence[Claim]) -> None:
        self.identifier, self.claims = identifier, {claim.mark: claim for claim in claims}

    def _compared(
        self, claim: Claim
    ) -> Iterator[tuple[Obligation[RegionBranch], list[Pair[RegionBranch]]]]:
        with suppress(Unreadable, Unresolved):
            last = max((obligation.side for obligation in claim.obligations), default=0)
            for obligation in (o for o in claim.obligations if o.side == last):
                sides = obligation.printed, (obligation.expected,)
                inhabited = (b for b in obligation.branches if b.points.first is not None)
                yield obligation, [Pair(claim.mark, branch, *sides) for branch in inhabited]

    @property
    def pairs(self) -> list[Pair[RegionBranch]]:
        """A determinant is too long to be compared term by term."""
        claims = (c for c in self.claims.values() if c.mark.quantity != HESSIAN)
        values = (claim for claim in claims if not claim.statement.is_condition)
        return [pair for claim in values for _, pairs in self._compared(claim) for pair in pairs]

    def _agrees(self, pair: Pair[RegionBranch], slow_decay: bool) -> bool:
        printed, derived = map(pair.where.concrete, (pair.printed, *pair.derived))
        with suppress(Undefined, NotEvaluable):
            evaluate = self.identifier.evaluator(pair.where, slow_decay)
            tolerance = _CLOSELY * (10 if slow_decay else 1)
            return replace(pair, printed=printed, derived=(derived,)).agrees(evaluate, tolerance)
        return False

    def _matching(self, claim: Claim, slow_decay: bool) -> Iterator[Pair[RegionBranch]]:
        for obligation, pairs in self._compared(claim):
            if not pairs or (obligation.printed.is_Atom and not self._is_namesake(claim)):
                continue
            if not claim.statement.is_condition:
                yield from pairs if self._agrees(pairs[0], slow_decay) else ()
            elif not slow_decay and self._solves(claim, obligation):
                yield from pairs

    def _solves(self, claim: Claim, obligation: Obligation[RegionBranch]) -> bool:
        """An equation says nothing of an unknown that is not in it."""
        formula = Quantity(self.identifier.model, claim.mark).formula
        sides = obligation.printed, obligation.expected, obligation.branch
        if claim.statement.role.kind is not Kind.UNKNOWN:
            if obligation.branch.tangents.binds(symbol(claim.mark.arguments[0])):
                return claim.territory.decide(obligation).verdict is Verdict.PROVED
            decision = as_multiple(*sides)
            return decision is not None and decision.verdict is Verdict.PROVED
        if not obligation.printed.has(formula) or differ(*sides):
            return False
        return claim.territory.decide(obligation).verdict is Verdict.PROVED

    def _is_namesake(self, claim: Claim) -> bool:
        heading = claim.statement.equation.heading
        return heading is not None and claim.statement.meant(heading.name) == claim.mark.name

    def matches(self) -> Iterator[tuple[list[Pair[RegionBranch]], float]]:
        namesakes = [claim for claim in self.claims.values() if self._is_namesake(claim)]
        # A first-order condition takes algebra to recognise, so those come last.
        slopes = [claim for claim in self.claims.values() if claim.mark.quantity == SLOPE]
        conditions = [claim for claim in slopes if claim.statement.is_condition]
        by_kind = [claim for claim in self.claims.values() if claim not in conditions], conditions
        for slow_decay, likeness in ((False, 1.0), (True, SERIES_LIKENESS)):
            for claims in (namesakes, *by_kind):
                yield self._widest([list(self._matching(c, slow_decay)) for c in claims]), likeness
        for claim in namesakes:
            pairs = [pair for _, found in self._compared(claim) for pair in found]
            yield self.identifier.closest(pairs)[0] or pairs, _NAMESAKE

    def _regions(self, mark: Mark) -> list[RegionBranch]:
        compared = self._compared(self.claims[mark])
        return list(dict.fromkeys(pair.where for _, pairs in compared for pair in pairs))

    def _widest(self, groups: list[list[Pair[RegionBranch]]]) -> list[Pair[RegionBranch]]:
        """The matches of the quantity that has them in the largest share of its regions."""
        found = (pairs for pairs in groups if pairs)
        return max(found, key=lambda g: len(g) / len(self._regions(g[0].mark)), default=[])

    def mark(self, pairs: Sequence[Pair[RegionBranch]]) -> Mark:
        mark = pairs[0].mark
        wanted = list(dict.fromkeys(pair.where for pair in pairs if pair.mark == mark))
        others = [branch for branch in self._regions(mark) if branch not in wanted]
        if len(self.claims[mark].rows) > 1:  # the rows say where each holds
            chosen = {branch.choices for branch in wanted}
            others = [branch for branch in others if branch.choices not in chosen]
        choices, when = covering(wanted, others)[0]
        return replace(mark, choices=choices, when=when)
