"""From the tokens of an equation to its syntax tree."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import lark

from ramp_sym.notation.latex.calculus import closing, mark_calculus
from ramp_sym.notation.latex.evaluation import with_variables
from ramp_sym.notation.latex.lexer import DEEPEST_NESTING, Lexer
from ramp_sym.notation.latex.ornaments import plain_tokens
from ramp_sym.notation.latex.quantifiers import with_quantifiers_as_conditions
from ramp_sym.notation.latex.tokens import Token, Unreadable, spelled
from ramp_sym.notation.latex.tree import OPEN_ENDED, Node
from ramp_sym.notation.latex.vocabulary import CLOSERS, GAPS, OPENERS
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import canonical

__all__ = ["OPEN_ENDED", "Node", "lex", "parse"]

LONGEST_EQUATION = 20_000
_PROBABILITIES = ("P", "Pr", "Pbb", "Prob")
_PUNCTUATION = ("COMMA", "STOP", "LINK")


class _Builder(lark.Transformer):  # type: ignore[type-arg]
    def __default__(self, rule: Any, items: list[Any], meta: Any) -> Any:
        if rule.startswith("_"):
            return lark.Tree(rule, items)
        children, words = [], []
        for item in items:
            if isinstance(item, Node):
                children.append(item)
            elif item.type in ("TIMES", "SLASH"):
                children.append(Node("operator", item.value.at, words=(item.value,)))
            elif item.type == "MARK":
                children.append(Node("mark", item.value.at, words=(item.value,)))
            elif item.type not in _PUNCTUATION:
                words.append(item.value)
        first = items[0] if isinstance(items[0], Node) else items[0].value
        nodes = _with_summands(children) if rule == "term" else tuple(children)
        return Node(str(rule), first.at, nodes, tuple(words))


def _with_summands(factors: list[Node]) -> tuple[Node, ...]:
    """A Σ, a Π or a limit takes the rest of its term."""
    for index, sign in enumerate(factors):
        if sign.kind in OPEN_ENDED:
            following = _with_summands(factors[index + 1 :])
            if not following or following[0].kind == "operator":
                raise Unreadable(OPEN_ENDED[sign.kind], sign.at)
            term = Node("term", following[0].at, following)
            if sign.kind != "limit" and any(node.kind == "cases" for node in term.walk()):
                raise Unreadable("a sum over cases is not supported", sign.at)
            summand = Node("sum", term.at, (term,))
            return *factors[:index], replace(sign, children=(*sign.children, summand))
    return tuple(factors)


class _NoLexer(lark.lexer.Lexer):
    """Lark is fed words that are already made."""

    def __init__(self, configuration: object) -> None: ...

    def lex(self, *state: Any) -> Iterator[lark.Token]:
        return iter(())


@cache
def _parser() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(
        grammar, start="statement", parser="lalr", lexer=_NoLexer, transformer=_Builder()
    )


def _is_inequality(word: Word) -> bool:
    return word.kind == "RELATION" and word.name != "="


def _starts_statement(words: list[Word], index: int) -> bool:
    """After a \\quad or an &, two operands side by side need not be a product."""
    word = words[index]
    if not (index and word.gap in GAPS and word.starts_operand and words[index - 1].ends_operand):
        return False
    later = [i for i in range(index, len(words)) if words[i].kind == "RELATION"]
    if not later or not any(earlier.kind == "RELATION" for earlier in words[:index]):
        return False
    if later[0] == index + 1 and _is_inequality(words[later[0]]):
        return True
    raise Unreadable("a new statement or a factor? Put a comma or a \\cdot before it", word.at)


def _separate_conditions(words: list[Word]) -> list[Word]:
    """A condition may follow a \\quad with no comma, or stand in brackets."""
    result: list[Word] = []
    index = 0
    while index < len(words):
        word, after = words[index], words[index + 1 : index + 3]
        if word.kind == "OPEN" and len(after) == 2 and _is_inequality(after[1]):
            if result and result[-1].name in _PROBABILITIES and word.gap not in GAPS:
                raise Unreadable("the probability of an event is not read", result[-1].at)
            end = closing(words, index)
            result += [Word("COMMA", word.at), *words[index + 1 : end]]
            index = end
        else:
            result += [Word("COMMA", word.at)] * _starts_statement(words, index) + [word]
        index += 1
    return result


def _without_own_number(words: list[Word]) -> list[Word]:
    """A last (3) or (2.1) after a \\quad numbers the equation."""
    kinds = [word.kind for word in words[-3:]]
    is_number = kinds == ["OPEN", "NUMBER", "CLOSE"] and words[-3].gap in (*GAPS, r"\hfill")
    before = words[-4] if len(words) > 3 else None
    is_after_all = before is not None and (before.ends_operand or before.kind in _PUNCTUATION)
    return words[:-3] if is_number and is_after_all else words


def _with_shared_bounds(statement: Node) -> Node:
    """a, b > 0 bounds both letters."""
    chains = list(statement.children)
    for place in reversed(range(len(chains) - 1)):
        (side, *others), bound = chains[place].children, chains[place + 1]
        ends = [node.lone_factor for node in (side, bound.children[0])]
        are_letters = all(node and node.kind == "name" for node in ends)
        if are_letters and not others and len(bound.words) == 1 and _is_inequality(bound.words[0]):
            chains[place] = replace(bound, at=side.at, children=(side, bound.children[1]))
    return replace(statement, children=tuple(chains))


def _without_idle_punctuation(words: list[Word]) -> list[Word]:
    """Drop what ends a sentence or a row; in cases, make one cell border before the condition."""
    result: list[Word] = []
    in_value: list[bool] = []  # for each open table, whether its row is still in the first cell
    brackets = 0
    for word in words:
        brackets += (word.kind == "OPEN") - (word.kind == "CLOSE")
        if word.kind in ("_ROW", "_CASES_END"):
            while result[-1].kind in (*_PUNCTUATION, "_CELL", "_ROW"):
                result.pop()
            in_value[-1:] = [True] * (word.kind == "_ROW")
        elif word.kind == "CASES":
            in_value.append(True)
            outside = brackets
        elif (
            in_value and word.kind in (*_PUNCTUATION, "_CELL", "OTHERWISE") and brackets == outside
        ):
            if in_value[-1] and result[-1].kind not in ("CASES", "_ROW"):
                result.append(replace(word, kind="_CELL"))
                in_value[-1] = False
            if word.kind == "_CELL" or (result[-1].kind == "_CELL" and word.kind != "OTHERWISE"):
                continue
        result.append(word)
    while result and result[-1].kind in _PUNCTUATION:
        result.pop()
    return result


def _check_nesting(tokens: list[Token]) -> None:
    if len(tokens) > LONGEST_EQUATION:
        raise tokens[0].refusal(f"an equation is past the limit of {LONGEST_EQUATION:,} tokens")
    depth = 0
    for token in tokens:
        depth += token.text in OPENERS or token.text == "{"
        depth -= token.text in CLOSERS or token.text == "}"
        if depth > DEEPEST_NESTING:
            raise token.refusal(f"nested past the limit of {DEEPEST_NESTING} levels")


def _check_exclamation(tokens: list[Token]) -> None:
    """A lone ! may be half of a programmer's !=, or end a sentence."""
    marks = [token for token in tokens if token.text == "!"]
    if len(marks) == 1 and re.search(r"( |[A-Za-z])!=|= ?[\d.]+ ?!$", spelled(tokens)):
        raise Unreadable(r"this ! may be no factorial: write (n!), or \ne", marks[0])


def _too_deep(node: Node, room: int) -> bool:
    return room < 0 or any(_too_deep(child, room - 1) for child in node.children)


def lex(tokens: list[Token], names: Container[str], indexed: Container[str]) -> list[Word]:
    """The words that the tokens spell. The arguments are those of `parse`."""
    return [
        replace(word, name=canonical(word.name, indexed))
        if word.kind == "NAME" and word.name not in names
        else word
        for word in Lexer(plain_tokens(tokens), names).run()
    ]


def parse(tokens: list[Token], names: Container[str] = (), indexed: Container[str] = ()) -> Node:
    """The `statement` that the tokens spell.

    Both C_p and the letters Cp stand for a Cp or a C_p among `names`. Only C_p stands for one
    among `indexed`.
    """
    _check_nesting(tokens)
    _check_exclamation(tokens)
    words = mark_calculus(_without_own_number(lex(tokens, names, indexed)))
    words = _without_idle_punctuation(_separate_conditions(with_quantifiers_as_conditions(words)))
    parser = _parser().parse_interactive()
    for word in words:
        try:
            parser.feed_token(lark.Token(word.kind, word))
        except lark.UnexpectedToken:
            found = word.tex or word.at.text
            cause = f"{found} closes no bracket" if word.kind == "CLOSE" else f"unexpected {found}"
            opened = [w for w in words if w.kind == "OPEN"]
            if word.kind == "CLOSE" and len(opened) >= sum(w.kind == "CLOSE" for w in words):
                cause = f"unexpected {found}"
            raise Unreadable(cause, word.at) from None
    try:
        tree: Node = parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        for index, word in enumerate(words):
            if word.kind == "OPEN":
                closing(words, index)
        raise Unreadable("the formula ends too early", tokens[-1]) from None
    if _too_deep(tree, 4 * DEEPEST_NESTING):
        raise tokens[0].refusal(f"nested past the limit of {DEEPEST_NESTING} levels")
    return _with_shared_bounds(with_variables(tree))
