"""Move a part of a claim into an earlier definition, of a name or of a function."""

from random_text import alphabet
from random_text.tree import Definition, Node, call, letter, letters_in, substitute, subtrees

_NOT_MOVED = ("call", "cases", "diff", "at", "int", "sum")


def with_definition(claim, rng, letters):
    trees = subtrees(*claim.sides)
    dummies = {tree.label for tree in trees if tree.op in ("int", "sum", "at")}
    variables = dummies | {tree.label[0] for tree in trees if tree.op == "diff"}
    parts = [
        tree
        for tree in trees
        if tree.args
        and tree.op != "neg"
        and letters_in(tree)
        and not any(inner.op in _NOT_MOVED for inner in subtrees(tree))
    ]
    if not parts or any(definition.indexed for definition in claim.definitions):
        return claim
    differentiated = [tree.args[0] for tree in trees if tree.op == "diff" and tree.args[0] in parts]
    part = rng.choice(differentiated or parts)
    varying = [name for name in letters_in(part) if name in variables]
    if len(varying) > 1:
        return claim
    if dummies.intersection(varying) or rng.random() < (0.7 if varying else 0.3):
        name, variable = letters.fresh(alphabet.FUNCTIONS), rng.choice(varying or letters_in(part))
        short, definition = call(name, letter(variable)), Definition(name, part, variable)
        if rng.random() < 0.4 and not any(tree.op == "name" for tree in subtrees(part)):
            own = letters.fresh(alphabet.VARIABLES)
            definition = Definition(name, substitute(part, letter(variable), letter(own)), own)
    else:
        name = letters.fresh(alphabet.NAMES)
        short, definition = Node("name", label=name), Definition(name, part)
    sides = tuple(substitute(side, part, short) for side in claim.sides)
    return claim._replace(sides=sides, definitions=(*claim.definitions, definition))
