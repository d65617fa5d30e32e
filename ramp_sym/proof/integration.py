"""Antiderivatives in the normal form of integro-differential algebra.

An integrand is a sum of monomials in the variable. Each is integrated outright, reduced by parts,
or named: one atom stands for the antiderivative of each irreducible kernel. Atoms inside an
integrand go by parts, so swapped, split and partly done integrals all meet in one form.
"""

from collections.abc import Callable
from itertools import combinations

from sympy import Dummy

from ramp_sym.proof.algebra import (
    HALF,
    MINUS_ONE,
    Algebra,
    bound_variable,
    is_smooth_call,
    variable,
)
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.functions import arbitrary
from ramp_sym.proof.polynomial import (
    ONE,
    ZERO,
    Generator,
    Kind,
    Monomial,
    Number,
    Poly,
    Unsupported,
    cancelled,
    cleared,
    is_zero,
    reciprocal,
    total,
)
from ramp_sym.proof.shapes import coefficients, exponent_of, gaussian_rate

Powers = dict[Generator, Number]


def _is_whole(exponent: Number) -> bool:
    return exponent.denominator == 1 and exponent >= 0


def _function_rank(call: Generator) -> tuple[int, str]:
    return len(call.label.stem), call.label.stem


class Integrator:
    """Antiderivatives in the variable x. Each rule returns None where it does not apply."""

    def __init__(self, algebra: Algebra, x: Generator) -> None:
        self.algebra, self.x = algebra, x
        algebra.working.add(x)
        self._done: dict[Monomial, Poly] = {}

    def definite(self, integrand: Poly, low: Poly, high: Poly) -> Poly:
        primitive = self.antiderivative(integrand)
        at = self.algebra.substitute
        return at(primitive, self.x, high) - at(primitive, self.x, low)

    def antiderivative(self, integrand: Poly) -> Poly:
        return self._termwise(cancelled(integrand))

    def _termwise(self, integrand: Poly) -> Poly:
        groups = integrand.collect(lambda g: self.x in g.free)
        return total(c * self._monomial(monomial) for monomial, c in groups.items())

    def _monomial(self, monomial: Monomial) -> Poly:
        if monomial not in self._done:
            check_time()
            if any(e < 0 and g.kind is not Kind.EXP for g, e in monomial):
                self.algebra.partial = True  # the range may hold a pole
            rules: tuple[Callable[[Powers], Poly | None], ...] = (
                self._rescale_gaussian,
                self._remove_atoms,
                self._change_variable,
                self._invert_argument,
                self._lower_derivative,
                self._split_fractions,
                self._elementary,
                self._gaussian,
                self._atom,
            )
            results = (rule(dict(monomial)) for rule in rules)
            self._done[monomial] = next(result for result in results if result is not None)
        return self._done[monomial]

    def _slope(self, poly: Poly) -> Poly:
        return self.algebra.differentiate(poly, self.x)

    def _by_parts(self, primitive: Poly, other: Poly) -> Poly:
        return primitive * other - self.antiderivative(primitive * self._slope(other))

    def _line(self, poly: Poly) -> tuple[Poly, Poly] | None:
        """(a, b) if poly is a·x + b."""
        groups = poly.collect(lambda g: self.x in g.free)
        slope, offset = groups.pop(((self.x, 1),), None), groups.pop((), ZERO)
        return None if groups or slope is None or is_zero(slope) else (slope, offset)

    def _atom(self, powers: Powers) -> Poly:
        kernel = Poly.term(1, powers)
        bound = bound_variable(kernel.depth + 1)
        renamed = self.algebra.substitute(kernel, self.x, Poly.of(bound))
        return self.algebra.primitive(renamed, bound, Poly.of(self.x))

    def _rescale_gaussian(self, powers: Powers) -> Poly | None:
        """An atom of e^(a·u²) gets the end x + c, so that erf(λx) meets the integral it equals."""
        for g, exponent in powers.items():
            is_gaussian = g.kind is Kind.PRIMITIVE and gaussian_rate(g.parts[0], g.label)
            line = self._line(g.parts[1]) if is_gaussian else None
            if line and line[0] != ONE and self.x not in g.parts[0].free and _is_whole(exponent):
                algebra, (slope, offset) = self.algebra, line
                kernel = algebra.substitute(g.parts[0], g.label, slope * Poly.of(g.label))
                end = Poly.of(self.x) + (offset * algebra.inverse(slope) if offset else ZERO)
                atom = slope * algebra.primitive(kernel, g.label, end)
                others = Poly.term(1, powers).shifted({g: -exponent})
                return self.antiderivative(others * atom ** int(exponent))
        return None

    def _gaussian(self, powers: Powers) -> Poly | None:
        """x^n·e^(a·x² + b·x), down to the one atom of e^(a·x²)."""
        algebra, n = self.algebra, powers.pop(self.x, 0)
        if not _is_whole(n) or any(g.kind is not Kind.EXP for g in powers):
            return None
        exponential = Poly.term(1, powers)
        exponent = coefficients(exponent_of(tuple(powers.items())), self.x)
        if exponent is None or len(exponent) != 3 or MINUS_ONE in exponential.walk():
            return None
        _, b, a = exponent
        if is_zero(a) or not (n or b):
            return None
        over_2a = algebra.inverse(a) * HALF
        if n:  # x·e^Q is ((e^Q)' - b·e^Q)/2a
            lower = Poly.of(self.x, n - 1)
            rest = self.antiderivative(lower * exponential) * b
            return (self._by_parts(exponential, lower) - rest) * over_2a
        centred = self.antiderivative(algebra.exp(a * Poly.of(self.x, 2)))
        shifted = algebra.substitute(centred, self.x, Poly.of(self.x) + b * over_2a)
        return shifted * algebra.exp(-b * b * over_2a * HALF)

    def _remove_atoms(self, powers: Powers) -> Poly | None:
        """∫ g·A for a product A of atoms: by parts, as far as g has an antiderivative."""
        atoms = {
            g: e
            for g, e in powers.items()
            if g.kind is Kind.PRIMITIVE and _is_whole(e) and self.x not in g.parts[0].free
        }
        if not atoms:
            return None
        rest = Poly.term(1, {g: e for g, e in powers.items() if g not in atoms})
        groups = self.antiderivative(rest).collect(
            lambda g: g.kind is Kind.PRIMITIVE and self.x in g.free
        )
        try:
            return total(
                self._against_atom(c, monomial, atoms)
                if monomial
                else self._by_parts(c, Poly.term(1, atoms))
                for monomial, c in groups.items()
            )
        except Unsupported:
            return self._atom(powers)

    def _against_atom(self, coefficient: Poly, monomial: Monomial, atoms: Powers) -> Poly:
        """∫ c·F'·A. Since ∫F'G + ∫G'F = FG, only one of each such pair gets an atom."""
        if len(monomial) > 1 or monomial[0][1] != 1 or self.x in coefficient.free:
            raise Unsupported("a product of integrals")
        outer, (inner, count) = monomial[0][0], min(atoms.items())
        if len(atoms) == 1 and outer == inner:
            return coefficient * Poly.of(outer, count + 1) * reciprocal(count + 1)
        if len(atoms) == 1 and count == 1 and inner < outer and inner.depth == 1:
            swapped = self._nested(self._slope(Poly.of(inner)) * Poly.of(outer))
            return coefficient * (Poly.of(outer) * Poly.of(inner) - swapped)
        return coefficient * self._nested(self._slope(Poly.of(outer)) * Poly.term(1, atoms))

    def _nested(self, integrand: Poly) -> Poly:
        terms = []
        for monomial, c in integrand.collect(lambda g: self.x in g.free).items():
            changed = self._change_variable(dict(monomial))
            terms.append(c * (self._atom(dict(monomial)) if changed is None else changed))
        return total(terms)

    def _change_variable(self, powers: Powers) -> Poly | None:
        """Make the leading function's argument the variable: β(T - x) and β(x) share an atom."""
        calls = [g for g in powers if is_smooth_call(g) and self._line(g.parts[0])]
        if calls:
            first = min(map(_function_rank, calls))
            arguments = [g.parts[0] for g in calls if _function_rank(g) == first]
        else:
            plain = Poly.term(1, {g: e for g, e in powers.items() if g.kind is not Kind.PRIMITIVE})
            inside = [g for g in plain.walk() if g.kind in (Kind.BASE, Kind.LOG)]
            # Under a sum or an inner integral, an argument may hold a variable that is bound there.
            visible = (g.parts[0] for g in inside if g.free <= plain.free)
            arguments = [argument for argument in visible if self._line(argument)]
            if not _is_whole(powers.get(self.x, 0)):
                return None
        x = Poly.of(self.x)
        if not arguments or x in arguments or (line := self._line(arguments[0])) is None:
            return None
        scale = self.algebra.inverse(line[0])
        changed = self.algebra.substitute(Poly.term(1, powers), self.x, (x - line[1]) * scale)
        return self.algebra.substitute(self.antiderivative(changed), self.x, arguments[0]) * scale

    def _invert_argument(self, powers: Powers) -> Poly | None:
        """The same for an argument a·m + b, where m is a power, e^(λx) or ln x."""
        algebra, kernel, x = self.algebra, Poly.term(1, powers), Poly.of(self.x)
        calls = [g for g in powers if is_smooth_call(g)]
        if not calls or any(self._line(call.parts[0]) for call in calls):
            return None
        argument = min(calls, key=_function_rank).parts[0]
        groups = argument.collect(lambda g: self.x in g.free)
        offset = groups.pop((), ZERO)
        if len(groups) != 1 or len(next(iter(groups))) != 1:
            return None
        ((((inner, exponent),), scale),) = groups.items()
        try:
            u = variable(Dummy("u"))
            algebra.positive.add(u)
            value = (Poly.of(u) - offset) * algebra.inverse(scale)
            if inner == self.x:
                inverse = algebra.power(value, reciprocal(exponent))
            elif Poly.of(inner, exponent) == algebra.log(x):
                inverse = algebra.exp(value)
            elif inner.kind is Kind.EXP and (line := self._line(inner.parts[0] * exponent)):
                inverse = algebra.log(value) * algebra.inverse(line[0])
            else:
                return None
            rate = self._slope(argument)
            changed = algebra.substitute(kernel * algebra.inverse(rate), self.x, inverse)
            changed = algebra.substitute(changed, u, x)
            # The inverse holds on one branch only, so it is a guess until this confirms it.
            is_right = is_zero(algebra.substitute(changed, self.x, argument) * rate - kernel)
        except Unsupported:
            return None
        if not is_right or not any(
            is_smooth_call(g) and g.parts[0] == x for g in changed.generators
        ):
            return None
        return algebra.substitute(self.antiderivative(changed), self.x, argument)

    def _lower_derivative(self, powers: Powers) -> Poly | None:
        """Move a derivative off the leading function: ∫ f'·f^m·R by parts."""
        calls = [g for g in powers if is_smooth_call(g)]
        if not calls:
            return None
        first = min(map(_function_rank, calls))
        family = [g for g in calls if _function_rank(g) == first]
        leader = max(family, key=lambda g: g.label.order)
        x = Poly.of(self.x)
        if leader.label.order == 0 or powers[leader] != 1 or any(g.parts[0] != x for g in family):
            return None
        (below,) = self.algebra.call(arbitrary(first[1], leader.label.order - 1), x).generators
        count = powers.get(below, 0) + 1
        rest = Poly.term(1, {g: e for g, e in powers.items() if g not in (leader, below)})
        hidden = (h for g in rest.generators for part in g.parts for h in part.walk())
        if any(is_smooth_call(h) and _function_rank(h) == first for h in hidden):
            return None
        if count == 0:
            return self.algebra.log(Poly.of(below)) if rest == ONE else None
        try:
            return self._by_parts(Poly.of(below, count) * reciprocal(count), rest)
        except Unsupported:
            return None

    def _split_fractions(self, powers: Powers) -> Poly | None:
        """One step of partial fractions, for denominators that are linear in x."""
        kernel = Poly.term(1, powers)
        lines = {
            g: line
            for g in powers
            if (line := self._line(g.parts[0] if g.kind is Kind.BASE else Poly.of(g)))
        }
        for (g, (a, b)), (h, (c, d)) in combinations(lines.items(), 2):
            if h == self.x and powers[h] >= 1 and _is_whole(powers[h]):  # x = (g - b)/a
                lowered = kernel.shifted({h: -1})
                split = (lowered.shifted({g: 1}) - lowered * b) * self.algebra.inverse(a)
                return self.antiderivative(split)
            if powers[g] <= -1 and powers[h] <= -1 and not is_zero(c * b - a * d):
                split = kernel.shifted({g: 1}) * c - kernel.shifted({h: 1}) * a
                # Cancelling could put the two fractions together again.
                return self._termwise(split) * self.algebra.inverse(c * b - a * d)
        return None

    def _elementary(self, powers: Powers) -> Poly | None:
        """x^n·e^L(x)·ln(x)^m, where that has an elementary antiderivative."""
        algebra, x = self.algebra, Poly.of(self.x)
        (log_x,) = algebra.log(x).generators
        n, logs = powers.get(self.x, 0), powers.get(log_x, 0)
        growth = {g: e for g, e in powers.items() if g.kind is Kind.EXP}
        if set(powers) - {self.x, log_x, *growth} or not _is_whole(logs):
            return None
        exponential, kernel = Poly.term(1, growth), Poly.term(1, powers)
        try:
            rate = self._slope(total(g.parts[0] * e for g, e in growth.items()))
        except Unsupported:
            return None
        if self.x not in (rate * x).free:  # a power of x, perhaps with a symbolic exponent
            degree = rate * x + Poly.number(n + 1)
            if is_zero(degree):
                return Poly.of(log_x, logs + 1) * reciprocal(logs + 1)
            above, below = cleared(degree)
            primitive = (Poly.of(self.x, n + 1) * exponential).shifted(below)
            primitive *= algebra.inverse(above)
            return self._by_parts(primitive, Poly.of(log_x, logs))
        if logs or is_zero(rate):
            return None
        if self.x not in rate.free:
            if _is_whole(n):
                return self._by_parts(exponential * algebra.inverse(rate), Poly.of(self.x, n))
            if n.denominator == 1 and n < -1:
                return self._by_parts(Poly.of(self.x, n + 1) * reciprocal(n + 1), exponential)
            return None
        # x^(k-1)·exp(a·x^k): the rest of the kernel is the derivative of one exponent.
        for g, exponent in growth.items():
            inner = self._slope(g.parts[0] * exponent)
            if len(inner) == 1:
                ratio = kernel.shifted({g: -exponent}) * Poly.term(
                    reciprocal(inner.ordered()[0][1]), {h: -e for h, e in inner.ordered()[0][0]}
                )
                if self.x not in ratio.free:
                    algebra.inverse(algebra.substitute(inner, self.x, ONE))  # for its condition
                    return ratio * Poly.of(g, exponent)
        return None
