"""The blocks of a Markdown text, as markdown-it-py finds them, with their places."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from markdown_it import MarkdownIt

from ramp_sym.notation.formats.passage import DEEPEST_BLOCK, Passage, Saved

_LEVELS = 2 * DEEPEST_BLOCK  # a list and its item are two


@dataclass(frozen=True)
class Block:
    kind: str  # markdown-it's, such as fence, code_block, heading, list_item or blockquote
    start: int  # of its first line
    end: int
    markup: str  # the fence, the bullet, or the tag of a heading
    info: str  # what follows the fence
    content: str


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": _LEVELS + 4})
    return parser.disable(["inline", "text_join"])


def blocks_of(passage: Passage, saved: Saved) -> Iterator[Block]:
    text = passage.text
    starts = [0, *(match.end() for match in re.finditer("\n", text)), len(text)]
    for token in _parser().parse(text):
        if token.map and token.type != "inline":
            start, end = (starts[line] for line in token.map)
            if token.level > _LEVELS:
                at = saved.at(passage.offsets[start])
                raise at.refusal(f"nested past the limit of {DEEPEST_BLOCK} levels")
            kind = token.type.removesuffix("_open")
            markup = token.tag if kind == "heading" else token.markup
            yield Block(kind, start, end, markup, token.info.strip(), token.content)


def fenced(block: Block, passage: Passage) -> Passage:
    """The lines inside a fence, without what an outer list or quote puts before them."""
    parts, start = [], passage.text.find("\n", block.start) + 1
    for line in re.findall(r".*\n|.+", block.content):
        end = passage.text.find("\n", start) + 1 or len(passage.text)
        own = len(line.lstrip(" \t"))
        indent = Passage.made(line[: len(line) - own], passage.offsets[min(start, end - 1)])
        parts += [indent, passage[max(start, end - own) : end]]
        start = end
    return Passage.joined(parts)
