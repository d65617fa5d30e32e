"""How far the bar of F(x)|_a^b reaches, and which variable it or a prime on a bracket means."""

from dataclasses import replace

from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.tree import OPEN_ENDED, Node, enclosed
from ramp_sym.notation.latex.word import Word

GUESSED = "guessed"  # the font of a variable that the author did not name
_VARIABLES = frozenset([*"stuvwxyz", "tau", "theta", "xi"])
_MAY_BE_FUNCTIONS = frozenset("uvwyz")
_BINDERS = ("at", "integral", "antiderivative", *OPEN_ENDED)


def _names(*nodes: Node) -> dict[str, Word]:
    inner = (part for node in nodes for part in node.walk())
    return {node.words[0].name: node.words[0] for node in inner if node.kind == "name"}


def _calls(tree: Node) -> dict[Node, tuple[Node, ...]]:
    """Each name before a bracket around one letter, one number or a list, with the arguments."""
    found = {}
    for term in (node for node in tree.walk() if node.kind == "term"):
        for head, after in zip(term.children, term.children[1:], strict=False):
            if head.kind == "name" and _holds_arguments(after):
                found[head] = after.children
    return found


def _holds_arguments(node: Node) -> bool:
    if node.kind != "bracket" or node.words[0].tex != "(":
        return False
    lone = node.children[0].lone_factor
    return len(node.children) > 1 or (lone is not None and lone.kind in ("name", "number"))


def _is_primed(node: Node) -> bool:
    return node.kind == "power" and any(word.primes for word in node.children[1].words)


def _with_reach(term: Node) -> Node:
    """A bar takes its whole term, unless that holds another thing which could be meant."""
    for place, bar in enumerate(term.children):
        if bar.kind != "at" or bar.words[0].gap != "|":
            continue
        subject, *ends = bar.children
        if subject.kind == "at":  # with several variables, the author must show the reach
            break
        factors = (*term.children[:place], subject)
        if any(factor.kind in _BINDERS for factor in factors[:-1]):
            break
        has_slope = any(
            (factor.kind == "derivative" and factor.children) or any(w.primes for w in factor.words)
            for factor in factors
        )
        is_call = [factor.kind for factor in factors] == ["name", "bracket"]
        is_in_parts = has_slope or any(factor.kind == "operator" for factor in factors)
        is_whole = not place and subject.kind in ("bracket", "derivative")
        if is_whole or (len(ends) == 1 and is_in_parts and not is_call):
            break
        whole = replace(bar, at=factors[0].at, children=(enclosed(factors), *ends))
        return replace(term, children=(whole, *term.children[place + 1 :]))
    return term


def _with_variable(bar: Node, statement: Node) -> Node:
    """That of the equation's integral, or else the only letter that could be one."""
    subject, *ends = bar.children
    words = (word for node in statement.walk() for word in node.words)
    variables = {word.name: word for word in words if word.kind == "DIFFERENTIAL"}
    letters = _names(subject)
    if len(variables) > 1 or letters.keys() & _VARIABLES:  # a substitution brings a new one
        variables = {name: word for name, word in variables.items() if name in letters}
    if not variables and len(ends) == 2 and (bar.words[0].gap or subject.words[0].tex == "["):
        called = {head.words[0].name for head in _calls(subject)}
        free = letters.keys() - called - _names(*ends).keys() - {"e", "pi"}
        if free <= _VARIABLES:
            variables = {name: replace(letters[name], font=GUESSED) for name in free}
    if len(variables) != 1:
        raise Unreadable("say which variable takes this value, as in _{t = 0}", bar.words[0].at)
    (variable,) = variables.values()
    return replace(bar, words=(replace(variable, kind="NAME", gap=bar.words[0].gap),))


def _is_loose(name: str, node: Node) -> bool:
    """Whether the letter stands outside all that binds it."""
    if node.kind == "name":
        return node.words[0].name == name
    binds = node.kind in _BINDERS and any(word.name == name for word in node.words)
    return not binds and any(_is_loose(name, child) for child in node.children)


def _check_reach(total: Node) -> None:
    """In x^2 + x|_0^1 the bar may be meant for both terms."""
    for place, term in enumerate(total.children):
        for bar in (factor for factor in term.children if factor.kind == "at"):
            is_open = bar.words[0].gap == "|" and bar.children[0].kind not in ("derivative", "at")
            if is_open and any(_is_loose(bar.words[0].name, t) for t in total.children[:place]):
                raise Unreadable(r"put what is evaluated between \left. and \right|", bar.at)


def _variable_of_primes(statement: Node, at: Node) -> Word:
    """The argument of every function in the equation, or with no function its x or its t."""
    calls, letters = _calls(statement), _names(statement)
    names = (node for node in statement.walk() if node.kind == "name" and node not in calls)
    bare = [node.words[0] for node in names]
    candidates = set(_names(*(side for sides in calls.values() for side in sides)))
    candidates |= letters.keys() & {"x", "t"}
    others = {word.name for word in bare} - candidates
    if len(candidates) != 1 or others & _MAY_BE_FUNCTIONS or any(word.primes for word in bare):
        raise Unreadable(r"a prime on a bracket names no variable: write \frac{d}{dx}", at.at)
    return letters[min(candidates)]


def _with_derivatives(term: Node, statement: Node) -> Node:
    factors = list(term.children)
    for place, factor in enumerate(factors):
        if not _is_primed(factor):
            continue
        variable = _variable_of_primes(statement, factor)
        before = factors[place - 1] if place else None
        head = before.children[0] if before and before.kind == "power" else before
        is_called = head and head.kind == "function"
        if before and before.kind == "name":
            is_called = before.words[0].name != variable.name
        if is_called or any(map(_holds_arguments, factors[place + 1 :][:1])):
            raise Unreadable(r"this bracket may be an argument: write \cdot beside it", factor.at)
        bracket, mark = factor.children
        words = (replace(variable, kind="DERIVATIVE", font="prime"),) * mark.words[0].primes
        factors[place] = Node("derivative", factor.at, enclosed((bracket,)).children, words)
    return term if factors == [*term.children] else replace(term, children=tuple(factors))


def with_variables(statement: Node) -> Node:
    """Each bar with its reach and its variable, and each primed bracket as a derivative."""

    def settled(node: Node) -> Node:
        if node.kind == "term":
            node = _with_derivatives(_with_reach(node), statement)
        elif node.kind == "at" and not node.words[0].name:
            node = _with_variable(node, statement)
        children = tuple(map(settled, node.children))
        node = node if children == node.children else replace(node, children=children)
        if node.kind == "sum":
            _check_reach(node)
        return node

    is_needed = any(node.kind == "at" or _is_primed(node) for node in statement.walk())
    return settled(statement) if is_needed else statement
