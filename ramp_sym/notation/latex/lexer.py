"""From TeX's tokens to the words of the grammar: numbers, names, operators and brackets."""

import unicodedata
from collections.abc import Callable, Container
from functools import partial

from ramp_sym.errors import shorten
from ramp_sym.notation.latex import vocabulary as words
from ramp_sym.notation.latex.binders import (
    read_evaluation,
    read_indexed,
    read_integral,
    read_limit,
    read_partial,
)
from ramp_sym.notation.latex.braces import open_group
from ramp_sym.notation.latex.letters import (
    argument,
    joined_name,
    letter,
    letter_tex,
    read_scripts,
    variant_name,
)
from ramp_sym.notation.latex.numerals import read_numeral
from ramp_sym.notation.latex.styles import read_styled
from ramp_sym.notation.latex.tables import TABLES, read_cases, read_determinant, starts_determinant
from ramp_sym.notation.latex.templates import filled
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable, spelled
from ramp_sym.notation.latex.units import read_unit, unit_of_fraction
from ramp_sym.notation.latex.word import Word

DEEPEST_NESTING = 40
_PUNCTUATION = {"/": "SLASH", ",": "COMMA", ";": "COMMA", ".": "STOP", "&": "_CELL", "\\\\": "_ROW"}

_STYLES = {*words.UPRIGHT, *words.ITALIC, *words.DECORATIONS, *words.DOTS, r"\mathbb"}
_BINDERS: dict[str, Callable[["Lexer", Token], None]] = {
    **dict.fromkeys((r"\int", "∫", r"\intop", r"\smallint"), read_integral),
    **dict.fromkeys((r"\sum", "∑"), partial(read_indexed, kind="SUMMATION", what="a sum")),
    **dict.fromkeys((r"\prod", "∏"), partial(read_indexed, kind="PRODUCT", what="a product")),
    **dict.fromkeys((r"\partial", "∂"), read_partial),
    r"\lim": read_limit,
}
_REMEDIES = {
    r"\%": r"\% is read only after a number",
    **dict.fromkeys((r"\dots", r"\cdots", r"\ldots"), r"dots are not read: write a \sum"),
}


class Lexer:
    """Reads one run of tokens. Arguments are read by a lexer of their own."""

    def __init__(self, tokens: list[Token], names: Container[str], depth: int = 0) -> None:
        if depth > DEEPEST_NESTING and tokens:
            raise tokens[0].refusal(f"nested past the limit of {DEEPEST_NESTING} levels")
        self.stream, self.names, self.depth = Stream(tokens), names, depth
        self.words: list[Word] = []
        self._lefts: list[tuple[Token, str, int]] = []
        self._open_bars = 0
        self._gap = ""
        self.in_table = False

    def run(self) -> list[Word]:
        while self.upcoming():
            self._read(self.stream.take())
        if self._lefts:
            raise Unreadable(r"\left has no \right", self._lefts[-1][0])
        return self.words

    def emit(self, kind: str, at: Token, tex: str = "", name: str = "", font: str = "") -> None:
        self.words.append(Word(kind, at, tex, name, font=font, gap=self._gap))
        self._gap = ""

    def upcoming(self) -> str:
        """The next token that prints something. Braces that only group are opened on the way."""
        stream = self.stream
        while text := stream.peek():
            if text == "{":
                open_group(stream, self.words[-1] if self.words else None, self.names)
            elif text in words.INVISIBLE:
                command = stream.take()
                stream.accept("*")
                stream.argument(command)
            elif text in words.TRANSPARENT or text in words.NOISE or text.isspace():
                if stream.take().text in words.SPACES and self._gap not in words.GAPS:
                    self._gap = text
            elif text in words.STACKS:
                self._unstack(stream.take())
            elif text in words.INFERENCES and not (self.words or self.depth):
                stream.take()
            elif text in ("&", "\\\\") and not self.in_table:
                self._gap = r"\quad" if stream.take().text == "&" else self._gap
            else:
                break
        return text

    def _unstack(self, command: Token) -> None:
        """What stands over a relation, as "def" does, is a remark. A question mark is none."""
        remark, main = (self.stream.argument(command) for _ in range(2))
        if spelled(main) not in words.RELATIONS or {"?", "!"} & {token.text for token in remark}:
            raise Unreadable(f"{command.text} is not understood here", command)
        if any(token.text in (*words.RELATIONS, r"\to", r"\rightarrow") for token in remark):
            raise Unreadable("a condition over a relation is not read", command)
        self.stream.push(main)

    def inner(self, tokens: list[Token], in_table: bool = False) -> list[Word]:
        lexer = Lexer(tokens, self.names, self.depth + 1)
        lexer.in_table = in_table
        return lexer.run()

    def emit_argument(self, command: Token, tokens: list[Token] | None = None) -> None:
        inside = self.inner(argument(self.stream, command) if tokens is None else tokens)
        if not inside:
            raise Unreadable(f"{command.text} has an empty argument", command)
        self.words += [Word("_BEGIN", command), *inside, Word("_END", inside[-1].at)]

    def _read(self, token: Token) -> None:
        text = token.text
        if name := letter(text):
            variant = variant_name(text)
            name = variant if variant and variant in self.names else name
            self.name(token, name, letter_tex(name))
        elif text in words.DIGITS or (text == "." and self.stream.peek() in words.DIGITS):
            self._number(token)
        elif text in words.SIGNS or text in words.TIMES or text in words.RELATIONS:
            self._operator(token)
        elif starts_determinant(token, self.stream):
            read_determinant(self, token)
        elif text in (r"\left", r"\right", *words.SIZES):
            self._sized(token)
        elif text in (*words.OPENERS, *words.CLOSERS, *words.BARS):
            self._bracket(token)
        elif text in _STYLES:
            read_styled(self, token)
        elif text in words.FRACTIONS or text in words.BINOMIALS:
            self._fraction(token)
        elif text == r"\sqrt":
            self.emit("ROOT", token)
            self.emit_argument(token, self.stream.option() or [token._replace(text="2")])
            self.emit_argument(token)
        elif text in _BINDERS:
            _BINDERS[text](self, token)
        elif text in (r"\infty", "∞"):
            self.emit("INFINITY", token, r"\infty")
        elif text in ("^", "²", "³", "!", *words.PRIMES):
            self._raised(token)
        elif text == "_" and self._follows("CLOSE"):
            read_evaluation(self, token, bar="")
        elif text == r"\mid" and self._scripts_follow():
            read_evaluation(self, self.stream.take(), bar="|")
        elif text[1:] in words.FUNCTIONS:
            self._function(token)
        elif TABLES.fullmatch(text):
            read_cases(self, token, bool(self._lefts) and self._lefts[-1][1] == ".")
        else:
            self._punctuation(token)

    def _fraction(self, command: Token) -> None:
        above, below = (argument(self.stream, command) for _ in range(2))
        is_fraction = command.text in words.FRACTIONS
        if is_fraction and self._follows("NUMBER") and (unit := unit_of_fraction(above, below)):
            self.unit(command, unit)
            return
        self.emit("FRACTION" if is_fraction else "BINOMIAL", command)
        self.emit_argument(command, above)
        self.emit_argument(command, below)

    def _follows(self, kind: str) -> bool:
        return bool(self.words) and self.words[-1].kind == kind

    def _punctuation(self, token: Token) -> None:
        text, after_operand = token.text, bool(self.words) and self.words[-1].ends_operand
        if text == "/" and after_operand:
            self.stream.push([token])
            if unit := read_unit("", token, self.stream, self.names):  # \$5/\text{unit}
                self.unit(token, unit)
                return
            self.stream.take()
        if text == "." and after_operand and not self.in_table and self._factor_is_attached():
            self.emit("TIMES", token, r"\cdot", "*")
        elif kind := _PUNCTUATION.get(text):
            self.emit(kind, token, text)
        elif text in words.CURRENCIES and self.stream.peek() in words.DIGITS:
            self._number(self.stream.take(), is_money=True)
        elif text in (r"\div", "÷"):
            self.emit("SLASH", token, r"\div")
        elif text in (r"\forall", "∀"):
            self.emit("LINK", token, name="all")
        elif text in (":", r"\colon") and self.words and self.words[0].name == "all":
            self.emit("LINK", token)
        elif not (text in ("$", *words.CURRENCIES) or (text == ":" and self.upcoming() == "=")):
            what = "a stray }" if text == "}" else f"{shorten(text)} is not understood here"
            raise Unreadable(_REMEDIES.get(text, what), token)

    def _factor_is_attached(self) -> bool:
        """After the full stop of h.Q, which stands for a raised dot."""
        text = self.stream.peek()
        if text.isupper() and self.words[-1].name.isupper():  # T.C. is an abbreviation
            return False
        is_factor = letter(text) or text in ("(", r"\left", *words.FRACTIONS)
        return bool(is_factor) and self._is_attached()

    def _is_attached(self) -> bool:
        """Whether no space stands before the next token."""
        self.stream.push([following := self.stream.take()])
        return not following.spaced

    def _raised(self, token: Token) -> None:
        """An exponent, or a mark that binds as one does."""
        text = unicodedata.normalize("NFKC", token.text) if token.text in "²³" else token.text
        above = argument(self.stream, token) if text == "^" else [token._replace(text=text)]
        marks = [part.text for part in above if part.text not in (*words.NOISE, "{", "}")]
        is_on_bracket = self._follows("CLOSE")
        if text == "^" and is_on_bracket and self.stream.peek() == "_":
            self._put_subscript_first(token, above)
        elif marks and all(mark in words.PRIMES for mark in marks):
            primes = sum(words.PRIMES[mark] for mark in marks)
            while self.stream.peek() in words.PRIMES:
                primes += words.PRIMES[self.stream.take().text]
            if not is_on_bracket:
                raise Unreadable("a prime is read only on a function's name or a bracket", token)
            self.words.append(Word("MARK", token, primes=primes))
        elif text == "!" or (len(marks) == 1 and marks[0] in words.SIGNS and is_on_bracket):
            mark = words.SIGNS.get(marks[0], "!")
            self.emit("MARK", token, mark if mark == "!" else f"^{{{mark}}}", mark)
        else:
            self._exponent(token, above)

    def _exponent(self, script: Token, tokens: list[Token]) -> None:
        if spelled(tokens) in words.SIGNS:
            raise Unreadable("a raised sign is read only on a bracket, as in (x)^+", script)
        self.emit("_POWER", script)
        self.emit_argument(script, tokens)

    def _put_subscript_first(self, caret: Token, above: list[Token]) -> None:
        below = argument(self.stream, self.stream.take())
        self.stream.push(filled("_{#}^{#}", caret, below, above))

    def _scripts_follow(self) -> bool:
        """Whether a subscript follows. One that comes after a superscript is moved before it."""
        if self.upcoming() == "^":
            caret = self.stream.take()
            above = argument(self.stream, caret)
            if self.stream.peek() == "_":
                self._put_subscript_first(caret, above)
            else:
                self.stream.push(filled("^{#}", caret, above))
        return self.stream.peek() == "_"

    def _function(self, token: Token) -> None:
        if token.text in words.INVERSES and [*map(self.stream.peek, range(5))] == [*"^{-1}"]:
            self.stream.argument(self.stream.take())
            token = token._replace(text=words.INVERSES[token.text])
        if token.text != r"\log" or self.upcoming() != "_":
            self.emit("FUNCTION", token, token.text, words.FUNCTIONS[token.text[1:]])
            return
        is_bare = self.stream.peek(1) in words.DIGITS
        base = argument(self.stream, self.stream.take())
        if is_bare and self.stream.peek() in words.DIGITS and self._is_attached():
            raise Unreadable("only one digit follows _ without braces", token)
        if (text := spelled(base)) in ("2", "10", "e"):
            self.emit("FUNCTION", token, rf"\log_{{{text}}}", "log" + text.strip("e"))
        else:
            self.emit("FUNCTION", token, r"\log_", "log")
            self.emit("_BASE", token)
            self.emit_argument(token, base)

    def _may_be_in_a_list(self) -> bool:
        """Inside a bracket, unless that is a factor after a number or another bracket."""
        depth = 0
        for index in reversed(range(len(self.words))):
            depth += (self.words[index].kind == "CLOSE") - (self.words[index].kind == "OPEN")
            if depth < 0:
                return not index or self.words[index - 1].kind not in ("NUMBER", "CLOSE", "TIMES")
        return False

    def _number(self, first: Token, is_money: bool = False) -> None:
        if self._follows("NUMBER") and self._gap not in words.GAPS:
            raise Unreadable("two numbers stand side by side", first)
        has_comma = "," in map(self.stream.peek, range(3))
        may_be_list = has_comma and self._may_be_in_a_list()
        digits, font = read_numeral(first, self.stream, may_be_list, is_money)
        self.emit("NUMBER", first, digits, font=font)

    def _operator(self, token: Token) -> None:
        text = token.text
        if text in words.SIGNS:
            kind, meaning = "SIGN", words.SIGNS[text]
        elif text in words.TIMES:
            kind, meaning = "TIMES", "*"
        else:
            kind, meaning = "RELATION", words.RELATIONS[text]
            if meaning in "<>" and self.stream.accept("="):
                meaning += "="
        last = self.words[-1] if self.words else None
        if last and last.kind == kind:
            # An operator is often repeated after a line break, so "- -" has two readings.
            if last.name == meaning == "-":
                raise Unreadable("two minus signs in a row are ambiguous", token)
            if last.name == meaning or (kind == "SIGN" and meaning == "+"):
                return
            if kind == "SIGN":
                self.words.pop()
        self.emit(kind, token, r"\cdot" if kind == "TIMES" else meaning, meaning)

    def _sized(self, size: Token) -> None:
        delimiter = self.stream.argument(size)
        known = (".", *words.OPENERS, *words.CLOSERS, *words.BARS, "/")
        if len(delimiter) != 1 or delimiter[0].text not in known:
            raise Unreadable(f"{size.text} needs a bracket", size)
        text = delimiter[0].text
        token = size._replace(text=text)
        if size.text == r"\left":
            if text == r"\{" and TABLES.fullmatch(self.upcoming()):
                text = "."  # the brace of cases
            self._lefts.append((size, text, len(self.words)))
        elif size.text == r"\right":
            if not self._lefts:
                raise Unreadable(rf"\right{text} has no \left", size)
            _, opener, position = self._lefts.pop()
            if text in (*words.BARS, r"\rvert", "]") and opener == "." and self._scripts_follow():
                self.words.insert(position, Word("OPEN", size, "."))
                self.emit("CLOSE", size, ".")
                read_evaluation(self, self.stream.take(), bar=".")
                return
        if text in words.BARS and size.text.endswith(("left", "right", "l", "r")):
            opens = size.text.endswith(("left", "l"))
            if size.text == r"\left" or not self._scripts_follow():
                token = size._replace(text=r"\lvert" if opens else r"\rvert")
        if text != ".":
            self._read(token)

    def _bracket(self, token: Token) -> None:
        if token.text in words.OPENERS:
            self.emit("OPEN", token, words.OPENERS[token.text])
        elif token.text in (*words.BARS, r"\rvert") and self._scripts_follow():
            read_evaluation(self, self.stream.take(), bar="|")
        elif token.text in words.CLOSERS:
            self.emit("CLOSE", token, words.CLOSERS[token.text])
        else:
            closes = self._open_bars > 0 and self.words[-1].ends_operand
            self._open_bars += -1 if closes else 1
            self.emit("CLOSE" if closes else "OPEN", token, "|")

    def name(self, first: Token, stem: str, tex: str, font: str = "") -> None:
        scripts = read_scripts(self.stream, stem)
        tex += scripts.tex + scripts.star_tex
        name = scripts.spelling(stem, self.names)
        word = Word("NAME", first, tex, name, scripts.primes, font, self._gap)
        count, word = joined_name(self.words, word, stem, scripts, self.names)
        self.words[len(self.words) - count :], self._gap = [word], ""
        if scripts.exponent:
            self._exponent(*scripts.exponent)

    def unit(self, at: Token, phrase: list[str]) -> None:
        text = at._replace(text=r"\text")
        self.emit("NAME", text, rf"\text{{ {' '.join(phrase)}}}", "".join(phrase), "upright")
