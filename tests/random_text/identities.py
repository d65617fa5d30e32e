"""Claims that are right by construction, one method to a family."""

from fractions import Fraction

from random_text import alphabet
from random_text.algebra import derivative, expanded
from random_text.tree import (
    ONE,
    ZERO,
    Claim,
    Definition,
    Node,
    Relation,
    add,
    apply,
    bound,
    call,
    cases,
    diff,
    letter,
    letters_in,
    mul,
    node,
    substitute,
    subtrees,
)


def exp(x):
    return apply("exp", x)


def ln(x):
    return apply("ln", x)


def sqrt(x):
    return apply("sqrt", x)


def positive(*trees):
    return tuple(Relation(tree, ">", ZERO) for tree in dict.fromkeys(trees))


class Identities:
    def __init__(self, rng, letters):
        self.rng, self.letters = rng, letters
        self.a, self.b, self.c = (self.fresh(alphabet.PARAMETERS) for _ in range(3))

    def fresh(self, pool):
        return letter(self.letters.fresh(pool))

    def pick(self, *options):
        return self.rng.choice(options)

    def monomial(self):
        factors = self.rng.sample((self.a, self.b, self.c), self.pick(1, 1, 1, 2))
        factors[-1] **= self.pick(1, 1, 1, 1, 2)
        return mul(self.pick(1, 1, 1, 1, 2, 3, 12, Fraction(1, 2)), *factors)

    def binomial(self):
        first, second = self.monomial(), self.pick(self.monomial(), node(self.pick(1, 1, 2, 5)))
        if not letters_in(expanded(first / second)):
            second = ONE
        return self.pick(first + second, first - second, second - first)

    def polynomial(self, x):
        a, b, n = self.a, self.b, self.pick(2, 2, 3)
        return self.pick(a + b * x, a * x**n - x, x * (a - b * x), a * x**n + b, (x - a) ** 2)

    def smooth(self, x):
        """A function of x, and the assumptions under which it is smooth."""
        a, b, c = self.a, self.b, self.c
        growth = exp(self.pick(c * x, -(c * x), c * (b - x), 2 * x))
        return self.pick(
            (self.polynomial(x), ()),
            (self.polynomial(x) * self.pick(x, x + c), ()),
            (self.pick(a, x, a * x, a + b * x) * growth, ()),
            ((a / c) * (growth - 1), ()),
            (a / x + (b * x) / 2, positive(x)),
            ((a + x**2) / (x + b), positive(x, b)),
            (self.pick(a, x) * ln(self.pick(x, ONE + b * x)), positive(x, b)),
            (a * sqrt(self.pick(x, b * x, x + b)), positive(x, b)),
            (a * x**b, positive(x)),
            (self.pick(a, x) * apply(self.pick("sin", "cos"), b * x), ()),
        )

    def either_way(self, sides, assumptions=()):
        """Perhaps backwards, which turns expanding into factoring, or inside a larger formula."""
        sides = list(dict.fromkeys(sides))[:: self.pick(1, 1, -1)]
        extra, way = self.monomial(), self.rng.random()
        if way < 0.12:
            sides = [extra * side for side in sides]
        elif way < 0.24:
            sides = [extra - side for side in sides]
        elif way < 0.3:
            sides = [side / self.c for side in sides]
        return Claim(tuple(sides), assumptions)

    def products(self):
        u, v, k = self.binomial(), self.binomial(), self.monomial()
        steps = self.pick(
            [u * v, add(*(term * v for term in u.args))],
            [u * v],
            [u**2, u * u],
            [u ** self.pick(2, 2, 3)],
            [k * u],
            [k * u - self.a * v],
            [u**2 - v],
        )
        return self.either_way([*steps, expanded(steps[0])])

    def fractions(self):
        p, q, u, v = self.monomial(), self.pick(self.b, 2 * self.c), self.binomial(), self.a
        above = p * u - v * q
        return self.either_way(
            self.pick(
                [p / q - v / u, above / (q * u), expanded(above) / (q * u)],
                [p / q + v / u, (p * u + v * q) / (q * u)],
                [u / q, expanded(u / q)],
                [expanded(u * (v + 1)) / u, v + 1],
                [(p / q) / (v / u), (p * u) / (q * v)],
                [(u + p / q) / v, (u * q + p) / (q * v)],
                [q**-1 * u, u / q],
            )
        )

    def exponentials(self):
        u, v, k = self.monomial(), self.pick(self.c, self.a * self.b), self.pick(2, 3)
        return self.either_way(
            self.pick(
                [exp(u) * exp(v), exp(u + v)],
                [exp(u) / exp(v), exp(u) * exp(-v), exp(u - v)],
                [exp(u) ** k, exp(k * u)],
                [exp(-u) * (exp(u) - 1), ONE - exp(-u)],
                [exp(self.a * (self.b - self.c)), exp(self.a * self.b) * exp(-(self.a * self.c))],
                [ln(exp(u) * exp(v)), u + v],
                [apply("sin", 2 * v), mul(2, apply("sin", v), apply("cos", v))],
                [u * apply("sin", v) ** 2, u - u * apply("cos", v) ** 2],
            )
        )

    def logarithms_and_powers(self):
        a, b, c, k = self.a, self.b, self.c, self.pick(2, 3)
        sides = self.pick(
            [ln(a * b), ln(a) + ln(b)],
            [ln(a / b), ln(a) - ln(b)],
            [ln(a**k * b), ln(a**k) + ln(b), k * ln(a) + ln(b)],
            [ln(ONE + a / b), ln((a + b) / b), ln(a + b) - ln(b)],
            [exp(c * ln(a)), a**c],
            [a**c * a**k, a ** (c + k)],
            [(a * b) ** c, a**c * b**c],
            [(a**c) ** k, a ** (k * c)],
            [sqrt(a**2 * b), a * sqrt(b)],
            [sqrt((2 * a) / b), sqrt(2 * a) / sqrt(b), sqrt(2 * a * b) / b],
            [a ** Fraction(3, 2), a * sqrt(a)],
            [a / sqrt(b), a * b ** Fraction(-1, 2)],
        )
        return self.either_way(sides, positive(*(x for x in (a, b) if x in subtrees(*sides))))

    def derivatives(self):
        x = self.fresh(alphabet.VARIABLES)
        body, assumptions = self.smooth(x)
        order, slope = self.pick(1, 1, 1, 2), derivative(body, x)
        steps = [slope] if order == 1 else [expanded(derivative(expanded(slope), x))]
        steps = self.pick([expanded(steps[0])], steps, [*steps, expanded(steps[0])])
        left = diff(body, x, order)
        if self.rng.random() < 0.2:
            left, steps = bound("at", left, x, self.c), [substitute(steps[0], x, self.c)]
            assumptions = tuple(a._replace(left=substitute(a.left, x, self.c)) for a in assumptions)
        return Claim(tuple(dict.fromkeys([left, *steps])), tuple(dict.fromkeys(assumptions)))

    def integrals(self):
        x, end = self.fresh(alphabet.DUMMIES), self.fresh(("T", "t1", "y", "mu", "L"))
        a, b, c, assumptions = self.a, self.b, self.c, ()
        low = self.pick(ZERO, ZERO, ZERO, ONE, b)
        primitive = self.pick(
            self.polynomial(x) * x,
            a * x + (b * x**2) / 2,
            (a * exp(c * x)) / c,
            -(exp(c * (end - x)) / c),
            (x / c - ONE / c**2) * exp(c * x),
            apply("sin", c * x) / c,
            a * ln(x + c),
        )
        if any(tree.op == "ln" for tree in subtrees(primitive)):
            low, assumptions = ZERO, positive(c, end)
        left = bound("int", expanded(derivative(primitive, x)), x, low, end)
        ends = _at(primitive, x, end) - _at(primitive, x, low)
        steps = self.pick([ends], [expanded(ends)], [expanded(ends)], [ends, expanded(ends)])
        return Claim(tuple(dict.fromkeys([left, *steps])), assumptions)

    def nested(self):
        x, t, end = self.fresh(("x", "u")), self.fresh(("t", "s")), self.fresh(("T", "y", "L"))
        twice = self.pick(self.a * x**3, x**2 * (self.a + self.b * x))
        once = expanded(derivative(twice, x))
        rate = expanded(derivative(once, x))
        if self.rng.random() < 0.3:
            left = bound("int", bound("int", rate, x, 0, t), t, 0, end)
            return Claim((left, expanded(_at(twice, x, end))))
        body, value = self.pick((rate, rate), (rate * (end - x), once), (exp(self.c * x),) * 2)
        return Claim((diff(bound("int", body, x, 0, end), end), _at(value, x, end)))

    def sums(self):
        j, n, a, b = self.fresh(alphabet.INDICES), self.fresh(alphabet.COUNTS), self.a, self.b
        term, last = self.pick(self.polynomial(j), a * j, a**j, a / j), self.pick(2, 3, 4)
        written_out = add(*(substitute(term, j, node(i)) for i in range(1, last + 1)))
        triangle = (n * (n + 1)) / 2
        if self.rng.random() < 0.4:
            return Claim((bound("sum", term, j, 1, last), expanded(written_out)))
        left, right, assumptions = self.pick(
            (bound("sum", a * j, j, 1, n), a * triangle, ()),
            (bound("sum", a + b * j, j, 1, n), a * n + b * triangle, ()),
            (bound("sum", a * (n - j), j, 0, n - 1), a * triangle, ()),
            (bound("sum", j**2, j, 1, n), mul(n, n + 1, 2 * n + 1) / 6, ()),
            (bound("sum", b * a**j, j, 0, n - 1), (b * (a**n - 1)) / (a - 1), positive(a - 1)),
        )
        return Claim((left, right), (Relation(n, ">=", ONE), *assumptions))

    def kinks(self):
        a, b, c = self.a, self.b, self.c
        large, small = self.pick((a, b), (a, b * c), (a, 2 * b), (a * b, c), (a, ONE), (a + b, c))
        excess, both = large - small, self.pick((large, small), (small, large))
        assumption = self.pick(
            Relation(excess, ">", ZERO),
            Relation(large, self.pick(">", ">="), small),
            Relation(small, self.pick("<", "<="), large),
        )
        sides = self.pick(
            [apply("abs", excess), excess],
            [apply("abs", small - large), excess],
            [sqrt(excess**2), apply("abs", excess), excess],
            [apply("max", *both) + c, large + c],
            [c * apply("min", *both), c * small],
            [apply("max", excess, 0), excess],
        )
        if self.rng.random() < 0.25:
            sides = self.pick(
                [apply("max", *both) + apply("min", *both), large + small],
                [apply("max", *both), (large + small + apply("abs", excess)) / 2],
                [sqrt(excess**2), apply("abs", excess)],
            )
            return self.either_way(sides)
        return self.either_way(sides, (assumption,))

    def rows(self):
        x, border, k = self.a, self.pick(self.b, self.b, ONE, ZERO), self.pick(ONE, self.c)
        left, above, below = self.pick(
            (apply("abs", x - border), x - border, border - x),
            (apply("max", x, border), x, border),
            (apply("min", x, border), border, x),
        )
        above, below, on = k * above, k * below, expanded(k * substitute(above, x, border))

        def when(sign):
            return Relation(x, sign, border)

        rows = self.pick(
            [(above, when(">=")), (below, when("<"))],
            [(below, when("<=")), (above, when(">"))],
            [(above, when(">")), (below, None)],
            [(above, when(">")), (on, when("=")), (below, when("<"))],
            [(above, when(">")), (below, when("<")), (on, None)],
        )
        return Claim((k * left, cases(*rows)))

    def functions(self):
        x, name = self.fresh(alphabet.VARIABLES), self.letters.fresh(alphabet.FUNCTIONS)
        body = self.pick(self.polynomial(x), self.a * exp(self.b * x), self.a + x * (x - self.b))
        argument, primes = self.pick(node(2), self.c, 2 * self.c, x + 1, x), self.pick(0, 0, 1, 2)
        value = body
        for _ in range(primes):
            value = derivative(value, x)
        definitions = [Definition(name, body, x.label)]
        parts = [t for t in subtrees(body)[1:] if t.args and t.op != "neg" and x in subtrees(t)]
        if parts and self.rng.random() < 0.5:  # the argument must reach x through another name
            part, inner = self.pick(*parts), self.letters.fresh(alphabet.NAMES)
            shorter = substitute(body, part, Node("name", label=inner))
            definitions = [Definition(inner, part), Definition(name, shorter, x.label)]
        left, right = call(name, argument, primes), _at(value, x, argument)
        if argument == x and not primes:
            left, right = left - call(name, 0), right - _at(body, x, ZERO)
        return Claim((left, expanded(right)), (), tuple(definitions))

    def pieces(self):
        x, name = self.fresh(alphabet.DUMMIES), self.letters.fresh(alphabet.FUNCTIONS)
        joint, a, b = node(self.pick(1, 2)), self.a, self.b
        before, after = self.pick(a * x**2, a * x + x**3), self.pick(b * x, b * x**2 + x)
        early, late = derivative(before, x), derivative(after, x)
        body = cases((early, Relation(x, "<", joint)), (late, Relation(x, ">=", joint)))
        area = _at(before, x, joint) + _at(after, x, node(3)) - _at(after, x, joint)
        left, right, assumptions = self.pick(
            (bound("int", call(name, x), x, 0, 3), area, ()),
            (call(name, 3) - call(name, 0), _at(late, x, node(3)) - _at(early, x, ZERO), ()),
            (call(name, joint), _at(late, x, joint), ()),
            (call(name, self.c), _at(early, x, self.c), (Relation(self.c, "<", joint),)),
        )
        return Claim((left, expanded(right)), assumptions, (Definition(name, body, x.label),))

    def sequences(self):
        j, name = self.fresh(alphabet.INDICES), self.letters.fresh(alphabet.SEQUENCES)
        body = self.polynomial(j)
        later, earlier = self.pick((j + 1, j), (j, j - 1), (node(3), ONE), (node(2), j))
        left = call(name, later) - call(name, earlier)
        right = expanded(_at(body, j, later) - _at(body, j, earlier))
        return Claim((left, right), (), (Definition(name, body, j.label, indexed=True),))


def _at(tree, variable, point):
    """With e^0 and sin 0 worked out, as an author would."""
    tree = substitute(tree, variable, point)
    for part in subtrees(tree):
        if part.op in ("exp", "sin") and expanded(part.args[0]) == ZERO:
            tree = substitute(tree, part, ONE if part.op == "exp" else ZERO)
    return expanded(tree) if point.op == "num" else tree


FAMILIES = {
    Identities.products: 4,
    Identities.fractions: 3,
    Identities.exponentials: 2,
    Identities.logarithms_and_powers: 2,
    Identities.derivatives: 3,
    Identities.integrals: 2,
    Identities.nested: 0.4,
    Identities.sums: 1,
    Identities.kinks: 2,
    Identities.rows: 1,
    Identities.functions: 2,
    Identities.pieces: 0.5,
    Identities.sequences: 0.5,
}
