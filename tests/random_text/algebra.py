"""Rewrites that keep a tree's value: multiplying out, and the rules of differentiation."""

from collections import Counter
from fractions import Fraction

from random_text.tree import ONE, ZERO, add, apply, letter, mul, node, subtrees


def _times(first, second):
    product = Counter()
    for left, a in first.items():
        for right, b in second.items():
            powers = dict(left)
            for base, power in right:
                powers[base] = powers.get(base, 0) + power
            kept = [(base, power) for base, power in powers.items() if power]
            product[tuple(sorted(kept, key=_place))] += a * b
    return product


def _place(factor):
    base = factor[0]
    return (0, base.label) if base.op == "letter" else (1, repr(base))


def _polynomial(tree):
    """Coefficients by monomial. What cannot be multiplied out counts as a letter."""
    op, args = tree.op, tree.args
    if op == "num":
        return {(): tree.label}
    if op == "neg":
        return _times({(): Fraction(-1)}, _polynomial(args[0]))
    if op == "add":
        total = Counter()
        for term in args:
            total.update(_polynomial(term))
        return total
    if op == "pow" and args[1].op == "num" and args[1].label.denominator == 1:
        op, args = "mul", [args[0]] * int(args[1].label)
    if op == "mul":
        product = {(): Fraction(1)}
        for factor in args:
            product = _times(product, _polynomial(factor))
        return product
    if op == "div":
        return _times(_polynomial(args[0]), _reciprocal(args[1]))
    return {((tree, 1),): Fraction(1)}


def _reciprocal(tree):
    if tree.op == "pow" and tree.args[1].op == "num" and tree.args[0].op == "add":
        return {((tree.args[0], -tree.args[1].label),): Fraction(1)}
    terms = [term for term in _polynomial(tree).items() if term[1]]
    if len(terms) != 1:
        return {((tree, -1),): Fraction(1)}
    monomial, coefficient = terms[0]
    return {tuple((base, -power) for base, power in monomial): 1 / coefficient}


def expanded(tree):
    terms = []
    for monomial, coefficient in _polynomial(tree).items():
        if coefficient:
            above = mul(abs(coefficient.numerator), *(b**n for b, n in monomial if n > 0))
            below = mul(coefficient.denominator, *(b**-n for b, n in monomial if n < 0))
            terms.append(above / below if coefficient > 0 else -(above / below))
    return add(*terms)


def derivative(tree, variable):
    if variable not in subtrees(tree):
        return ZERO
    if tree == letter(variable.label):
        return ONE
    op, args = tree.op, tree.args
    slopes = [derivative(arg, variable) for arg in args]
    if op == "add":
        return add(*slopes)
    if op == "mul":
        return add(*(mul(*args[:i], slope, *args[i + 1 :]) for i, slope in enumerate(slopes)))
    u, du = args[0], slopes[0]
    if op == "div":
        v, dv = args[1], slopes[1]
        return du / v if dv == ZERO else (du * v - u * dv) / v**2
    if op == "pow":
        assert slopes[1] == ZERO
        return mul(args[1], u ** expanded(args[1] - 1), du)
    return {
        "neg": -du,
        "exp": du * tree,
        "ln": du / u,
        "sqrt": du / (node(2) * tree),
        "sin": du * apply("cos", u),
        "cos": -(du * apply("sin", u)),
    }[op]
