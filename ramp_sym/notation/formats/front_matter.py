"""The title and the macros in the YAML at the top of a Markdown file."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ramp_sym.notation.formats.formulas import as_definition, brace_partners, definition_spans
from ramp_sym.notation.formats.passage import Passage, Saved

_BLOCK = re.compile(r"\s*---[ \t]*\n(?=[ \t]*[\w#\"'])(.*?\n)(?:---|\.\.\.)[ \t]*$", re.S | re.M)
_TABLES = ("math", "macros", "Macros")  # of MyST, KaTeX and MathJax
_PREAMBLES = ("header-includes", "include-in-header", "include-before", "include-before-body")
_LONGEST = 50_000


class FrontMatter(NamedTuple):
    end: int = 0
    title: str = ""  # in Markdown
    preamble: str = ""  # in LaTeX


def _entries(value: Any, keys: tuple[str, ...], seen: set[int]) -> Iterator[tuple[Any, ...]]:
    """Each text with the keys above it. What YAML's aliases repeat is visited once."""
    if isinstance(value, str):
        yield keys, value
    elif isinstance(value, dict | list) and id(value) not in seen:
        seen.add(id(value))
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _entries(inner, (*keys, str(key)), seen)


def _macro(keys: tuple[str, ...], body: str) -> str:
    """From `name: body`, `name: {macro: body}` or `name: [body, count]`."""
    *above, name = keys[:-1] if keys[-1] in ("macro", "0") and len(keys) > 2 else keys
    is_macro = above and above[-1] in _TABLES and (above[-1] != "math" or name.startswith("\\"))
    is_balanced = brace_partners(f"{{{body}}}").get(0) == len(body) + 2
    if not (is_macro and is_balanced and re.fullmatch(r"\\?[A-Za-z]+", name)):
        return ""
    count = max(map(int, re.findall(r"#([1-9])", body)), default=0)
    command = "\\" + name.lstrip("\\")
    return rf"\DeclareRobustCommand{{{command}}}[{count}]{{{body}}}"


def _preamble(keys: tuple[str, ...], text: str) -> Iterator[str]:
    if set(keys).isdisjoint(_PREAMBLES):
        yield _macro(keys, text)
    elif re.fullmatch(r"[\w./-]+\.(tex|sty)", text):
        yield rf"\input{{{text}}}"
    else:
        yield from re.findall(r"(?m)^[ \t]*\\(?:input|usepackage)\{[\w./, -]+\}", text)
        whole = Passage.whole(text)
        yield from (as_definition(whole[span]).text for span in definition_spans(text))


def front_matter(passage: Passage, saved: Saved) -> FrontMatter:
    block = _BLOCK.match(passage.text)
    if not block:
        return FrontMatter()
    import yaml

    at = saved.at(passage.offsets[block.start(1)])
    if len(block[1]) > _LONGEST:
        raise at.refusal(f"the front matter is past the limit of {_LONGEST:,} characters")
    try:
        table = yaml.load(block[1], yaml.BaseLoader)  # which makes only text, lists and tables
        entries = list(_entries(table, (), set()))
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError):
        if not re.match(r"[\w-]+:", block[1]):
            return FrontMatter()
        at.warn("the front matter is not valid YAML, so its title and macros are passed over")
        return FrontMatter(block.end())
    if not isinstance(table, dict):  # text between two rules
        return FrontMatter()
    lines = dict.fromkeys(line for entry in entries for line in _preamble(*entry) if line)
    title = dict(entries).get(("title",), "")
    return FrontMatter(block.end(), title, "".join(f"{line}\n" for line in lines))
