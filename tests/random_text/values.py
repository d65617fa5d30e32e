"""The value of a tree at a point. Derivatives and integrals are numeric, and use no rule."""

import operator
from fractions import Fraction
from itertools import pairwise

import mpmath
from random_text.alphabet import WHOLE
from random_text.tree import formulas_of, letters_in, subtrees

mp = mpmath.mp.clone()
mp.dps = 40
_STEP = mp.ldexp(1, -36)
_RULES = [list(zip(*mp.gauss_quadrature(n, "legendre"), strict=True)) for n in (10, 13)]
_SIGNS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge}
_SIGNS[">"] = operator.gt
_PLAIN = {"neg": operator.neg, "abs": abs, "max": max, "min": min, "sin": mp.sin, "cos": mp.cos}
_PLAIN |= {"add": lambda *terms: mp.fsum(terms), "mul": lambda *factors: mp.fprod(factors)}


class Undefined(Exception):
    """The formula has no real value at the point."""


class Doubtful(Exception):
    """The value is too large or too small, or the quadrature has not settled."""


def number(value):
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def _require(condition):
    if not condition:
        raise Undefined


class Values:
    """A defined name stands for its body, so it follows the letters that are bound around it."""

    def __init__(self, definitions=(), panels=1):
        self.definitions = {definition.name: definition for definition in definitions}
        self.panels = panels
        self.has_pieces = any(d.body.op == "cases" for d in definitions)

    def holds(self, relation, point):
        return _SIGNS[relation.sign](self(relation.left, point), self(relation.right, point))

    def __call__(self, tree, point):
        op, args, label = tree.op, tree.args, tree.label
        if op == "letter":
            return point[label]
        if op == "num":
            return mp.mpf(label.numerator) / label.denominator
        if op == "name":
            return self(self.definitions[label].body, point)
        if op == "call":
            definition = self.definitions[label[0]]
            inside = point | {definition.variable: self(args[0], point)}
            return self.derivative(definition.body, definition.variable, label[1], inside)
        if op == "diff":
            return self.derivative(args[0], *label, point)
        if op == "at":
            return self(args[0], point | {label: self(args[1], point)})
        if op in ("int", "sum"):
            total = self.integral if op == "int" else self.sum
            limits = self(args[1], point), self(args[2], point)
            return total(lambda x: self(args[0], point | {label: x}), *limits)
        if op == "cases":
            for value, when in zip(args, label, strict=True):
                if when is None or self.holds(when, point):
                    return self(value, point)
            raise Undefined
        return self.arithmetic(op, *(self(arg, point) for arg in args))

    def arithmetic(self, op, x, *others):
        if op in _PLAIN:
            return _PLAIN[op](x, *others)
        if op == "div":
            _require(abs(others[0]) > 1e-30)
            return x / others[0]
        if op == "ln":
            _require(x > 0)
            if x <= 1e-30:
                raise Doubtful
            return mp.ln(x)
        if op == "sqrt":
            _require(x >= 0)
            return mp.sqrt(x)
        exponent = x if op == "exp" else others[0]
        if abs(exponent) > 1e6:
            raise Doubtful
        if op == "exp":
            return mp.exp(x)
        _require(x > 0 or (x < 0 and mp.isint(exponent)) or (x == 0 and exponent > 0))
        return x**exponent

    def derivative(self, body, variable, order, point):
        if order == 0:
            return self(body, point)
        above, below = (
            self.derivative(body, variable, order - 1, point | {variable: point[variable] + step})
            for step in (_STEP, -_STEP)
        )
        return (above - below) / (2 * _STEP)

    def sum(self, term, first, last):
        _require(mp.isint(first) and mp.isint(last) and last >= first - 1)
        return mp.fsum(term(mp.mpf(j)) for j in range(int(first), int(last) + 1))

    def integral(self, integrand, low, high):
        if high < low:
            return -self.integral(integrand, high, low)
        cuts = set(mp.linspace(low, high, self.panels + 1))
        if self.has_pieces:  # they meet at 1 or 2
            cuts |= {mp.mpf(cut) for cut in (1, 2) if low < cut < high}
        cuts = sorted(cuts)
        halves = [((a + b) / 2, (b - a) / 2) for a, b in pairwise(cuts)]
        rough, fine = (
            mp.fsum(half * w * integrand(mid + half * x) for mid, half in halves for x, w in rule)
            for rule in _RULES
        )
        if abs(rough - fine) > 1e-9 * abs(fine) + 1e-25:
            raise Doubtful
        return fine


def gap(values):
    """How far apart the values are, against their size."""
    return (max(values) - min(values)) / (max(map(abs, values)) + mp.mpf("1e-6"))


def admissible_points(claim, rng, given=None, tries=200):
    """Points that meet the assumptions. They are binary fractions, so that ties are exact."""
    names, values = letters_in(*formulas_of(claim)), Values(claim.definitions)
    borders = [when for t in subtrees(*claim.sides) if t.op == "cases" for when in t.label if when]
    positive = {a.left.label for a in claim.assumptions if a.sign == ">" and a.right.label == 0}
    for attempt in range(tries):
        point = {}
        for name in names:
            size = mp.ldexp(rng.randint(9, 120), -6)
            if given is not None and attempt > 20:  # the given values may leave little room
                size = mp.ldexp(size, rng.randint(-8, 8))
            size = size if name in positive else rng.choice((size, size, -size))
            point[name] = mp.mpf(rng.randint(2, 6)) if name in WHOLE else size
        if borders and borders[0].left.op == "letter" and attempt % 3 == 2:
            point[borders[0].left.label] = values(borders[0].right, point)
        point |= given or {}
        try:
            if all(values.holds(assumption, point) for assumption in claim.assumptions):
                yield point
        except Undefined:
            continue


def gaps(claim, rng, count):
    """The gap between the sides, at up to `count` admissible points where all have values."""
    values, found = Values(claim.definitions), []
    for _, point in zip(range(3 * count), admissible_points(claim, rng), strict=False):
        try:
            found.append(gap([values(side, point) for side in claim.sides]))
        except (Undefined, Doubtful):
            continue
        if len(found) == count:
            break
    return found
