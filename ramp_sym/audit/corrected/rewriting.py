"""Changes of tokens as changes of a file's bytes."""

import json
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby

from ramp_sym.audit.corrected.locating import Unplaced
from ramp_sym.audit.corrected.splicing import NEW
from ramp_sym.notation.formats.document import Document, Format
from ramp_sym.notation.formats.formulas import brace_partners
from ramp_sym.notation.formats.notebook import CHARACTER
from ramp_sym.notation.latex.tokens import Token
from ramp_sym.notation.latex.vocabulary import SIGNS
from ramp_sym.notation.text import LINE_END, as_written

_TOKEN = re.compile(r"\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+|\\?.", re.DOTALL)
_ENDS_IN_COMMAND = re.compile(r"\\[A-Za-z]+\Z")

Edits = Mapping[int, str]  # by its index in the LaTeX, what a character becomes


def _spelled(tokens: Sequence[Token]) -> str:
    text = ""
    for token in tokens:
        runs_on = token.text[0].isalpha() and _ENDS_IN_COMMAND.search(text)
        text += (" " if text and (token.spaced or runs_on) else "") + token.text
    return text


def _runs_on(before: str, after: str, names: Container[str]) -> bool:
    left, right = re.search(r"\\?[A-Za-z]+\Z", before), re.match("[A-Za-z]+", after)
    return bool(left and right and left[0] != "d" and left[0] + right[0] not in names)


class Rewriter:
    def __init__(self, document: Document) -> None:
        self.document, self.text = document, document.latex.text

    @cached_property
    def _indices(self) -> dict[int, int]:
        """Where a character of the file is in the LaTeX. Added text comes after it."""
        offsets = self.document.latex.offsets
        return {offsets[index]: index for index in reversed(range(len(offsets)))}

    @cached_property
    def _partners(self) -> dict[int, int]:
        return brace_partners(self.text)

    def _extent(self, token: Token) -> range:
        """Its characters. For a token of a macro, those of the call and its arguments."""
        start = self._indices[self.document.saved.offset(token.line, token.column)]
        end = found.end() if (found := _TOKEN.match(self.text, start)) else start
        while token.depth and end in self._partners:
            end = self._partners[end]
        return range(start, end)

    def _in_macro(self, token: Token) -> Unplaced:
        name = _TOKEN.findall(self.text, (call := self._extent(token)).start, call.stop)[0]
        return Unplaced(f"the wrong term comes from the macro {name}")

    def _gap(self, before: Token | None, after: Token | None, new: list[Token]) -> Edits:
        """New tokens between two that stay."""
        if before and after and before[1:4] == after[1:4]:
            raise self._in_macro(before)
        text = _spelled(new)
        is_attached = new[0].spaced or new[0].text in ("^", "_", "}", ")")
        leans_back = is_attached or after is None or (before and after.depth > before.depth)
        if before and leans_back:
            last = self._extent(before)[-1]
            return {last: self.text[last] + (" " if new[0].spaced else "") + text}
        assert after is not None
        first = self._extent(after)[0]
        is_apart = text not in SIGNS and text[-1] not in "{(" and after.text not in "})"
        return {first: text + (" " if is_apart else "") + self.text[first]}

    def _replacement(self, gone: list[Token], new: list[Token]) -> Edits:
        """Line breaks, labels and comments between the tokens stay."""
        indices = sorted({index for token in gone for index in self._extent(token)})
        edits = dict.fromkeys(indices, "")
        for index, following in zip(indices, [*indices[1:], None], strict=True):
            between = self.text[index + 1 : following] if following else "\n"
            if not between.strip(" "):
                edits |= dict.fromkeys(range(index + 1, index + 1 + len(between)), "")
        before, after = self.text[indices[0] - 1], self.text[indices[-1] + 1 : indices[-1] + 2]
        if not new and before == " " and after in " })$" and gone[0].spaced:
            is_indent = not self.text[self.text.rfind("\n", 0, indices[0]) + 1 : indices[0]].strip()
            edits |= {} if is_indent else {indices[0] - 1: ""}
        return edits | {indices[0]: _spelled(new)}

    def _hunks(self, old: Sequence[Token], new: Sequence[Token]) -> Iterator[Edits]:
        kept = {id(token) for token in new}
        done, added = 0, list[Token]()
        for token in (*new, None):
            if token and token.file == NEW:
                added.append(token)
                continue
            end = next(i for i in range(done, len(old) + 1) if i == len(old) or old[i] is token)
            gone = list(old[done:end])
            places = {other[1:4] for other in gone}
            for other in old:
                if id(other) in kept and other[1:4] in places:
                    start = self._extent(other).start
                    calls = (t for t in (other, *old) if t.depth and start in self._extent(t))
                    raise self._in_macro(next(calls, other))
            if gone:
                yield self._replacement(gone, added)
            elif added:
                yield self._gap(old[done - 1] if done else None, token, added)
            done, added = end + 1, []

    def _parted(self, edits: dict[int, str], run: list[int], names: Container[str]) -> Edits:
        """With a space where a change would join letters into another command or name."""
        first, last = run[0], run[-1]
        old, new = self.text[first : last + 1], "".join(edits[index] for index in run)
        before, after = self.text[max(0, first - 40) : first], self.text[last + 1 : last + 40]
        if new[:1] != old[:1] and _runs_on(before, new + after, names):
            new = f" {new}"
        if new and new[-1] != old[-1] and _runs_on(before + new, after, names):
            new = f"{new} "
        return dict.fromkeys(run, "") | {first: new}

    def edits(self, old: Sequence[Token], new: Sequence[Token], names: Container[str]) -> Edits:
        """`new` holds the tokens of `old` that stay, and `names` those of several letters."""
        edits: dict[int, str] = {}
        for hunk in self._hunks(old, new):
            # Text may go both before and after one character, as the braces of x^{2n} do.
            edits |= {i: edits[i] + text[1:] if i in edits else text for i, text in hunk.items()}
        for _, pairs in groupby(enumerate(sorted(edits)), lambda pair: pair[1] - pair[0]):
            edits |= self._parted(edits, [index for _, index in pairs], names)
        return edits

    def rewritten(self, data: bytes, edits: Edits) -> bytes:
        """`data` is the file. Its encoding, its mark of byte order and its line ends stay."""
        raw, codec = as_written(data)
        starts = [len(raw) - len(raw.lstrip("\ufeff"))]
        starts += [found.end() for found in re.finditer(LINE_END, raw)]
        is_json, is_windows = (
            self.document.format is Format.NOTEBOOK,
            re.search("[\udc80-\udcff]", raw),
        )
        parts, done = [], 0
        for index, text in sorted(edits.items()):
            line, column = self.document.saved.place(self.document.latex.offsets[index])
            start = starts[line - 1] + column - 1
            if is_json:
                text = json.dumps(text, ensure_ascii=raw.isascii())[1:-1]
            with suppress(UnicodeError):
                text = (
                    text.encode("cp1252").decode("ascii", "surrogateescape") if is_windows else text
                )
            parts += [raw[done:start], text]
            done = found.end() if is_json and (found := CHARACTER.match(raw, start)) else start + 1
        return "".join([*parts, raw[done:]]).encode(codec, "surrogateescape")
