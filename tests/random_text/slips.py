"""One slip in one side of a claim. Whether it changes the value is for the caller to confirm."""

from dataclasses import replace

from random_text.alphabet import WHOLE
from random_text.tree import add, letter, letters_in, mul, node, subtrees, walk, with_subtree


def _slips(tree, others, rng):
    """Each slip that this node allows, by kind."""
    op, args = tree.op, tree.args
    if op == "letter" and tree.label not in WHOLE and others:
        yield "letter", letter(rng.choice(others))
    if op == "num":
        yield "number", node(tree.label + 1)
    if op in ("mul", "div", "exp", "ln", "sqrt", "call"):
        yield "factor", mul(2, tree)
    if op in ("neg", "mul", "div"):
        yield "sign", -tree
    if op in ("add", "mul"):
        index = rng.randrange(len(args))
        before, after = args[:index], args[index + 1 :]
        if op == "add":
            yield "sign", add(*before, -args[index], *after)
            yield "dropped term", add(*before, *after)
        elif args[-1].op == "add":
            yield "dropped bracket", add(mul(*args[:-1], args[-1].args[0]), *args[-1].args[1:])
        else:
            yield "dropped factor", mul(*before, *after)
    if op == "neg" and args[0].op == "add":
        yield "dropped bracket", add(-args[0].args[0], *args[0].args[1:])
    if op == "pow":
        yield "exponent", args[0]
        if args[1].op == "num":
            yield "exponent", args[0] ** (args[1].label + 1)
    if op in ("int", "sum"):
        yield "limit", replace(tree, args=(args[0], args[2], args[1]))
        yield "limit", replace(tree, args=(*args[:2], args[2] + 1))
    if op == "diff":
        yield "order", replace(tree, label=(tree.label[0], 3 - tree.label[1]))
    if op in ("max", "min"):
        yield "function", replace(tree, op="min" if op == "max" else "max")
    if op == "cases":
        row = rng.randrange(len(args))
        yield "row", with_subtree(tree, (row,), args[row] + 1)


def with_slip(claim, rng):
    """The kind of the slip and the changed claim, or None if the chosen side allows none."""
    index = rng.randrange(len(claim.sides))
    side = claim.sides[index]
    dummies = {tree.label for tree in subtrees(*claim.sides) if tree.op in ("int", "sum", "at")}
    others = [name for name in letters_in(*claim.sides) if name not in {*dummies, *WHOLE}]
    options = {}
    for path, tree in walk(side):
        for kind, changed in _slips(tree, others, rng):
            options.setdefault(kind, []).append((path, changed))
    if not options:
        return None
    kind = rng.choice(sorted(options))
    slipped = with_subtree(side, *rng.choice(options[kind]))
    return kind, claim._replace(sides=(*claim.sides[:index], slipped, *claim.sides[index + 1 :]))
