"""Which quantity and branch an unmarked equation is: matched by numbers, to be proved after."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from sympy import Expr, Rational

from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import Mark
from ramp_sym.audit.obligations import KNOWN_VALUES, POSITIVE, Claim
from ramp_sym.audit.regions import describe
from ramp_sym.audit.sampling import Sampler, deterioration_scale
from ramp_sym.audit.statement import Reader, Statement
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.derivation import IN_TIME, QUANTITIES, WITHOUT_PAYMENT, time_relations
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import M2, T, t, t1
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.order import Chain, Relation, chains
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.quadrature import gauss
from ramp_sym.proof.resolution import Unresolved, resolve

_ODES = ("stock_ode", "shortage_ode")
Features = frozenset[frozenset[object]]


@dataclass(frozen=True)
class Guess:
    mark: Mark
    likeness: float  # 1 for a match


@dataclass(frozen=True)
class _Pair:
    """A printed formula beside one candidate."""

    quantity: str
    pay: str | None
    chain: Chain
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


class Identifier:
    def __init__(self, reader: Reader, scenario: Scenario | None) -> None:
        self.reader, self.scenario = reader, scenario
        self.derivation = reader.derivation
        self._form = NormalForm(POSITIVE, KNOWN_VALUES)
        self._features: dict[Expr, Features] = {}
        self._likeness: dict[tuple[Expr, Expr], float] = {}
        self._last_pay = "M1"  # where a formula fits both dates, its neighbours tell which is meant

    @cached_property
    def _evaluate(self) -> Evaluator:
        """The formula of a branch is analytic, so one point tells all of them apart."""
        model = self.derivation.model
        frame = (*model.frame, *time_relations(), Relation(M2, "<", T))
        orders = chains([*model.times, t], frame)
        sampler = Sampler(orders, frozenset(), {"I": 1}, model=model, scenario=self.scenario)
        random = Random(2011)
        point = next(filter(None, (sampler(random) for _ in range(2000))), None)
        if point is None:
            raise NotEvaluable("no admissible point was found")
        jitter = {
            s: v * (1 + Rational(random.randrange(1000), 10**6)) for s, v in point.values.items()
        }
        return Evaluator(point.moved(jitter), gauss(16))

    @cached_property
    def _evaluate_with_slow_decay(self) -> Evaluator:
        """Here a series in θ that is cut after its first order is right to about 1e-7."""
        rate, point = deterioration_scale(self.derivation.model), self._evaluate.point
        return Evaluator(point.moved({rate: point.values[rate] / 1000} if rate else {}), gauss(16))

    def _numeric_tests(self) -> Iterator[tuple[Evaluator, float, float]]:
        """(where, how closely, the likeness of a match)."""
        # A rate that is not smooth at 0 is integrated less exactly.
        yield self._evaluate, 1e-5 if self.scenario else 1e-10, 1.0
        yield self._evaluate_with_slow_decay, 1e-6, 0.8

    def _terms(self, expr: Expr) -> Features:
        if expr not in self._features:
            terms = self._form(expr).terms.items()
            self._features[expr] = frozenset(frozenset([*monomial, c]) for monomial, c in terms)
        return self._features[expr]

    def _score(self, pair: _Pair) -> float:
        for derived in pair.derived:
            if (pair.printed, derived) not in self._likeness:
                terms = self._terms(pair.printed), self._terms(derived)
                self._likeness[pair.printed, derived] = _likeness(*terms)
        return max(self._likeness[pair.printed, derived] for derived in pair.derived)

    def _reading(self, equation: Equation) -> Claim:
        """The equation as an ODE, or else as a formula, where t_{1,2} can only be a root."""
        known = {*self.reader.manuscript.known, *self.reader.manuscript.definitions}
        words = [word for node in equation.tree.walk() for word in node.words]
        names = {w.name for w in words if w.kind == "NAME"} - known - set(equation.context.aliases)
        roots = [n for n in names if n[0] == "t" and n[1:2] in tuple("_*0123456789")]
        if any(
            (w.kind == "DERIVATIVE" and w.name == "t") or (w.primes and w.name[0] in "IQq")
            for w in words
        ):
            with suppress(Unreadable):
                claim = Claim(Statement(self.reader, equation, Mark(_ODES[0])), self.scenario)
                claim.formulas(claim.rows[0].sides)
                return claim
        root = roots[0] if len(roots) == 1 else None
        heading = equation.heading
        in_time = heading is not None and heading.formals == ("t",)
        mark = Mark("inventory" if in_time else "total_cost", root=root)
        return Claim(Statement(self.reader, equation, mark), self.scenario)

    def _pairs(self, claim: Claim) -> tuple[list[_Pair], list[Chain]]:
        statement = claim.statement
        if statement.is_ode:
            quantities: tuple[str, ...] = _ODES
            relations = (*statement.equation.context.assumed, *statement.conditions)
            universe = chains(claim.points, relations, claim.frame)
        else:
            in_time = t in claim.points
            quantities = tuple(
                q for q in QUANTITIES if (q in IN_TIME) == in_time and q not in _ODES
            )
            universe = claim.chains()
        fixed = claim.equalities(claim.relations)
        pairs = []
        for row in claim.rows:
            value = claim.formulas(row.sides)[-1][1]
            for chain in (chain for chain in universe if row.covers(chain)):
                values = fixed | dict(chain.ties)
                with suppress(Unresolved):
                    printed = resolve(value, chain).xreplace(values)
                    pairs += [
                        _Pair(
                            quantity,
                            pay,
                            chain,
                            printed,
                            self._forms(quantity, chain, pay, claim, values),
                        )
                        for quantity in quantities
                        for pay in ((None,) if quantity in WITHOUT_PAYMENT else PAYMENTS)
                        if not printed.is_Atom and _on_its_side(quantity, chain)
                    ]
        return pairs, universe

    def _forms(
        self, quantity: str, chain: Chain, pay: str | None, claim: Claim, values: dict[Expr, Expr]
    ) -> tuple[Expr, ...]:
        forms = [self.derivation.quantity(quantity, chain, pay)]
        if quantity == "curvature" and claim.mark.root:
            forms.append(self.derivation.compact(quantity, chain, pay, at_root=True))
        return tuple(form.xreplace(values) for form in forms)

    def _mark(self, claim: Claim, pairs: list[_Pair], universe: list[Chain]) -> Mark:
        groups: dict[tuple[str, str | None], list[Chain]] = {}
        for pair in pairs:
            groups.setdefault((pair.quantity, pair.pay), []).append(pair.chain)
        whole = len(claim.rows) > 1  # cases claim a whole range of t1

        def merit(key: tuple[str, str | None]) -> tuple[int, bool, int]:
            return (
                len(set(groups[key])) * whole,
                key[1] in (None, self._last_pay),
                -QUANTITIES.index(key[0]),
            )

        quantity, pay = max(groups, key=merit)
        wanted = dict.fromkeys(groups[quantity, pay])
        self._last_pay = pay or self._last_pay
        if pay and all(set(groups.get((quantity, date), ())) == set(wanted) for date in PAYMENTS):
            pay = None
        universe = [chain for chain in universe if _on_its_side(quantity, chain)]
        if whole:
            wanted = dict.fromkeys(_best_orderings(wanted, universe))
        return replace(claim.mark, quantity=quantity, pay=pay, when=describe(wanted, universe))

    def guess(self, equation: Equation) -> Guess | None:
        """Raises `Unreadable`."""
        claim = self._reading(equation)
        pairs, universe = self._pairs(claim)
        with suppress(Undefined, NotEvaluable):
            for evaluate, tolerance, likeness in self._numeric_tests():
                if matches := [pair for pair in pairs if pair.agrees(evaluate, tolerance)]:
                    return Guess(self._mark(claim, matches, universe), likeness)
        with suppress(Unsupported):
            scores = [self._score(pair) for pair in pairs]
            if best := max(scores, default=0):
                closest = [pair for pair, score in zip(pairs, scores, strict=True) if score == best]
                return Guess(self._mark(claim, closest, universe), min(best, 0.999))
        return None


def _best_orderings(matched: Collection[Chain], universe: list[Chain]) -> list[Chain]:
    """All branches of the orderings in which the largest share of branches match."""
    orderings: dict[Chain, list[Chain]] = {}
    for chain in universe:
        orderings.setdefault(chain.only(set(chain.points) - {t, t1}), []).append(chain)
    shares = [
        (sum(c in matched for c in group) / len(group), group) for group in orderings.values()
    ]
    best = max(share for share, _ in shares)
    return [chain for share, group in shares if share == best for chain in group]


def _on_its_side(quantity: str, chain: Chain) -> bool:
    return quantity not in _ODES or (chain.compare(t, t1) == -1) == (quantity == _ODES[0])
