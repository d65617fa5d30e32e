"""The fewest tokens to change in a formula, so that it parses to another.

A syntax tree knows where its words start, but not which braces are theirs. So each change is
guessed from the trees, and kept only if the parser then reads the tokens as intended.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import product
from typing import Any

from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Token, tokenize
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.notation.latex.vocabulary import SPACES

NEW = ""  # the file of a token that a correction brings
LAYOUT = frozenset({"&", r"\relax", *SPACES})
_REACH = 12  # tokens between two words, such as closing braces and \right
_MOST_CHANGES = 30

Parser = Callable[[Sequence[Token]], Node | None]
_Span = tuple[int, int]


def shape(node: Node) -> tuple[Any, ...]:
    """What a tree says, without its spelling. The first term of a sum may have a plus."""
    words = tuple(
        (word.kind, word.name or word.tex, word.primes, word.font if word.kind == "NAME" else "")
        for word in node.words
        if (node.kind, word.name) != ("term", "+")
    )
    return node.kind, words, tuple(map(shape, node.children))


def _starts(nodes: Sequence[Node], tokens: Sequence[Token]) -> list[int]:
    """The indices of the tokens at which these nodes and their words start."""
    inner = [node for outer in nodes for node in outer.walk()]
    own = [token for node in inner for token in (node.at, *(word.at for word in node.words))]
    places = {token[1:4] for token in own}
    return [index for index, token in enumerate(tokens) if token[1:4] in places]


def _spans(old: Sequence[Node], root: Node, tokens: Sequence[Token]) -> list[_Span]:
    """Where the nodes may begin and end, the shortest first."""
    own, every = _starts(old, tokens), _starts([root], tokens)
    if not own:
        return []
    first = max((index + 1 for index in every if index < own[0]), default=0)
    last = min((index for index in every if index > own[-1]), default=len(tokens))
    starts = range(own[0], max(first, own[0] - _REACH) - 1, -1)
    ends = range(own[-1] + 1, min(last, own[-1] + 4 * _REACH) + 1)
    return sorted(product(starts, ends), key=lambda span: span[1] - span[0])


def _tokens(latex: str) -> list[Token]:
    """With \\begin{cases} as one token, as in a display."""
    tokens: list[Token] = []
    for token in tokenize(latex, NEW):
        last = tokens[-1].text if tokens else ""
        if last in (r"\begin", r"\end") or (
            last.startswith((r"\begin{", r"\end{")) and "}" not in last
        ):
            tokens[-1] = tokens[-1]._replace(text=last + token.text)
        else:
            tokens.append(token)
    return tokens


def _merged(old: Sequence[Token], new: list[Token], keeps_tabs: bool) -> list[Token]:
    """The new tokens, each in the person of an old one where it can be."""
    before, after = ([token.text for token in tokens] for tokens in (old, new))
    merged: list[Token] = []
    for kind, a, b, c, d in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        tabs = [token for token in old[a:b] if keeps_tabs and token.text == "&"]
        merged += old[a:b] if kind == "equal" else [*new[c:d], *tabs]
    return merged


def _is_balanced(tokens: Sequence[Token]) -> bool:
    texts = [token.text for token in tokens]
    return all(texts.count(a) == texts.count(b) for a, b in (("{", "}"), (r"\left", r"\right")))


def _trimmed(old: Sequence[Node], new: Sequence[Node]) -> tuple[int, int]:
    """How many children are the same at the start, and how many more at the end."""
    room = min(len(old), len(new))
    head = next((i for i in range(room) if shape(old[i]) != shape(new[i])), room)
    rest = range(room - head)
    return head, next((i for i in rest if shape(old[~i]) != shape(new[~i])), room - head)


class _Step:
    """The ways to mend the first difference between two trees, the smallest first."""

    def __init__(self, root: Node, tokens: Sequence[Token]) -> None:
        self.root, self.tokens = root, tokens

    def _signs(self, old: Node, new: Node) -> Iterator[tuple[_Span, str]]:
        sign = "".join(word.tex for word in new.words)
        if old.words:
            for index in _starts([Node("sign", old.words[0].at)], self.tokens)[:1]:
                yield from (((index, index + 1), text) for text in (sign, "+"))
        else:
            starts = dict.fromkeys(start for start, _ in _spans([old], self.root, self.tokens))
            yield from (((start, start), sign) for start in starts)

    def _run(self, old: Node, new: Node, head: int, tail: int) -> Iterator[tuple[_Span, str]]:
        """Other terms of a sum, or other factors of a term."""
        gone, come = (node.children[head : len(node.children) - tail] for node in (old, new))
        text = " ".join(map(unparse, come))
        if gone:
            yield from ((span, text) for span in _spans(gone, self.root, self.tokens))
        elif head:
            spans = _spans(old.children[head - 1 : head], self.root, self.tokens)
            yield from (((end, end), f"{{}} {text}") for end in sorted({end for _, end in spans}))
        else:
            spans = _spans(old.children[:1], self.root, self.tokens)
            yield from (((start, start), text) for start in dict.fromkeys(a for a, _ in spans))

    def ways(self, old: Node, new: Node) -> Iterator[tuple[Node, _Span, str]]:
        """Each is the tree that should result, the tokens to replace, and the LaTeX for them."""
        is_alike = shape(replace(old, children=())) == shape(replace(new, children=()))
        if old.kind == new.kind == "term" and not is_alike:
            goal = self.root.replaced(old, replace(old, words=new.words))
            yield from ((goal, *way) for way in self._signs(old, new))
        elif is_alike:
            head, tail = _trimmed(old.children, new.children)
            if len(old.children) == len(new.children):
                yield from self.ways(old.children[head], new.children[head])
            if old.kind in ("sum", "term"):
                goal = self.root.replaced(old, new)
                yield from ((goal, *way) for way in self._run(old, new, head, tail))
        goal, text = self.root.replaced(old, new), unparse(new)
        yield from ((goal, span, text) for span in _spans([old], self.root, self.tokens))

    def _results(self, span: _Span, text: str) -> Iterator[list[Token]]:
        before, old, after = (
            self.tokens[: span[0]],
            self.tokens[slice(*span)],
            self.tokens[span[1] :],
        )
        new = _tokens(text)[2:] if text.startswith("{} ") else _tokens(text)
        if not _is_balanced(old):
            return
        for keeps_tabs in (True, False) if any(t.text == "&" for t in old) else (False,):
            yield [*before, *_merged(old, new, keeps_tabs), *after]
        if len(old) == 1 < len(new):  # a bare argument, as in x^2, may now need braces
            yield [*before, *_merged(old, _tokens(f"{{{text}}}"), False), *after]

    def take(self, target: Node, parse: Parser) -> tuple[Node, list[Token]] | None:
        for goal, span, text in self.ways(self.root, target):
            wanted = shape(goal)
            for tokens in map(_numbered, self._results(span, text)):
                if (tree := parse(tokens)) and shape(tree) == wanted:
                    return tree, tokens
        return None


def _numbered(tokens: Sequence[Token]) -> list[Token]:
    """Each new token gets a place of its own."""
    return [t._replace(column=i) if t.file == NEW else t for i, t in enumerate(tokens)]


def spliced(tokens: Sequence[Token], target: Node, parse: Parser) -> list[Token] | None:
    """Tokens that parse to `target`. Those that stay are the same objects as before."""
    # The tokens of one macro share a place, so here each has its index for a line.
    current = [token._replace(line=index) for index, token in enumerate(tokens)]
    tree = parse(current)
    for _ in range(_MOST_CHANGES):
        if tree is None:
            break
        if shape(tree) == shape(target):
            return [token if token.file == NEW else tokens[token.line] for token in current]
        tree, current = _Step(tree, current).take(target, parse) or (None, [])
    return None
