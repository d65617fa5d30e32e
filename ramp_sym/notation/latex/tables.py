"""Environments with rows and cells: cases and determinants."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable
from ramp_sym.notation.latex.vocabulary import BARS, CLOSERS, NOISE, OPENERS
from ramp_sym.notation.latex.word import Word

if TYPE_CHECKING:
    from ramp_sym.notation.latex.lexer import Lexer

TABLES = re.compile(r"\\begin\{(d?cases\*?|array|matrix|aligned|gathered|split)\}")
_GRIDS = (r"\begin{array}", r"\begin{matrix}")
_BRACKETED = (r"\begin{pmatrix}", r"\begin{bmatrix}")
LARGEST_DETERMINANT = 4


def _body(stream: Stream, opener: Token) -> list[Token]:
    if "array" in opener.text:
        stream.argument(opener)
    return stream.until(opener.text.replace(r"\begin", r"\end"), opener)


def read_cases(lexer: Lexer, opener: Token, follows_brace: bool) -> None:
    if not ("cases" in opener.text or follows_brace):
        cause = f"{opener.text} is read only as cases, after a brace, or as a determinant"
        raise Unreadable(cause, opener)
    lexer.emit("CASES", opener)
    lexer.words += lexer.inner(_body(lexer.stream, opener), in_table=True)
    lexer.emit("_CASES_END", opener)


def starts_determinant(token: Token, stream: Stream) -> bool:
    if token.text != r"\left":
        return token.text in (r"\det", r"\begin{vmatrix}")
    after = stream.peek(2 if stream.peek(1) == "{" else 1)
    return stream.peek() in (*BARS, r"\lvert") and after in _GRIDS


def read_determinant(lexer: Lexer, first: Token) -> None:
    stream, opener = lexer.stream, first
    if first.text == r"\det":
        if lexer.upcoming() not in (r"\left", *_BRACKETED):
            raise Unreadable(r"\det is read only before a matrix that is written out", first)
        opener = stream.take()
    is_fenced = opener.text == r"\left"
    if is_fenced:
        if stream.peek() not in (*OPENERS, *BARS):
            raise Unreadable(r"\left needs a bracket", opener)
        stream.take()
        if lexer.upcoming() not in (*_GRIDS, *_BRACKETED):
            raise Unreadable(r"\det is read only before a matrix that is written out", first)
        opener = stream.take()
    rows = _cells(_body(stream, opener))
    if is_fenced:
        if lexer.upcoming() != r"\right" or stream.peek(1) not in (*CLOSERS, *BARS):
            raise Unreadable("a determinant is read only of one matrix", first)
        stream.argument(stream.take())
    if not 2 <= len(rows) <= LARGEST_DETERMINANT or any(len(row) != len(rows) for row in rows):
        raise Unreadable(
            f"a determinant must be square, with 2 to {LARGEST_DETERMINANT} rows", first
        )
    lexer.emit("DETERMINANT", first)
    lexer.words.append(Word("_BEGIN", first))
    for cell in (cell for row in rows for cell in row):
        lexer.emit_argument(opener, cell)
    lexer.words.append(Word("_END", first))


def _cells(tokens: list[Token]) -> list[list[list[Token]]]:
    rows: list[list[list[Token]]] = [[[]]]
    for token in tokens:
        if token.text == "\\\\":
            rows.append([[]])
        elif token.text == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(token)
    return [row for row in rows if len(row) > 1 or any(t.text not in NOISE for t in row[0])]
