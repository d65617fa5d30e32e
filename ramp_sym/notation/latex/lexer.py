"""From TeX's tokens to the words of the grammar: numbers, names, operators and brackets."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import replace

from ramp_sym.errors import shorten
from ramp_sym.notation.latex import vocabulary as words
from ramp_sym.notation.latex.braces import open_group
from ramp_sym.notation.latex.letters import (
    argument,
    joined_name,
    letter,
    letter_tex,
    read_scripts,
    variant_name,
)
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable, spelled
from ramp_sym.notation.latex.word import Word

DEEPEST_NESTING = 40
_PUNCTUATION = {"/": "SLASH", ",": "COMMA", ";": "COMMA", ".": "STOP", "&": "_CELL", "\\\\": "_ROW"}
_TABLES = re.compile(r"\\begin\{(d?cases\*?|array|matrix|aligned|gathered|split)\}")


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
        while self._next():
            self._read(self.stream.take())
        if self._lefts:
            raise Unreadable(r"\left has no \right", self._lefts[-1][0])
        return self.words

    def _emit(self, kind: str, at: Token, tex: str = "", name: str = "") -> None:
        self.words.append(Word(kind, at, tex, name, gap=self._gap))
        self._gap = ""

    def _next(self) -> str:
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
            elif text == r"\textcolor":
                stream.argument(stream.take())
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

    def _inner(self, tokens: list[Token]) -> list[Word]:
        return Lexer(tokens, self.names, self.depth + 1).run()

    def _emit_argument(self, command: Token, tokens: list[Token] | None = None) -> None:
        inside = self._inner(argument(self.stream, command) if tokens is None else tokens)
        if not inside:
            raise Unreadable(f"{command.text} has an empty argument", command)
        self.words += [Word("_BEGIN", command), *inside, Word("_END", inside[-1].at)]

    def _read(self, token: Token) -> None:
        text = token.text
        if name := letter(text):
            variant = variant_name(text)
            name = variant if variant and variant in self.names else name
            self._name(token, name, letter_tex(name))
        elif text in words.DIGITS or (text == "." and self.stream.peek() in words.DIGITS):
            self._number(token)
        elif text in words.SIGNS or text in words.TIMES or text in words.RELATIONS:
            self._operator(token)
        elif text in (r"\left", r"\right", *words.SIZES):
            self._sized(token)
        elif text in (*words.OPENERS, *words.CLOSERS, *words.BARS):
            self._bracket(token)
        elif text in (*words.UPRIGHT, *words.ITALIC, *words.DECORATIONS):
            self._styled(token)
        elif text in words.FRACTIONS:
            self._emit("FRACTION", token)
            self._emit_argument(token)
            self._emit_argument(token)
        elif text == r"\sqrt":
            self._emit("ROOT", token)
            self._emit_argument(token, self.stream.option() or [token._replace(text="2")])
            self._emit_argument(token)
        elif text in (r"\int", "∫"):
            self._integral(token)
        elif text in (r"\sum", "∑"):
            self._indexed(token, "SUMMATION", "a sum")
        elif text in (r"\prod", "∏"):
            self._indexed(token, "PRODUCT", "a product")
        elif text == r"\lim":
            self._limit(token)
        elif text in (r"\infty", "∞"):
            self._emit("INFINITY", token, r"\infty")
        elif text in ("^", "²", "³"):
            self._emit("_POWER", token)
            digit = unicodedata.normalize("NFKC", text)
            self._emit_argument(token, None if text == "^" else [token._replace(text=digit)])
        elif text == "_" and self.words and self.words[-1].kind == "CLOSE":
            self._evaluation(token)
        elif text in (r"\partial", "∂"):
            self.words.append(Word("NAME", token, r"\partial", "d", font="partial"))
        elif text[1:] in words.FUNCTIONS:
            self._function(token)
        elif _TABLES.fullmatch(text):
            self._table(token)
        elif text == ":" and self._next() == "=":
            return
        elif kind := _PUNCTUATION.get(text):
            self._emit(kind, token, text)
        elif text in words.PRIMES:
            raise Unreadable("a prime is read only on the name of a function", token)
        elif text not in ("$", r"\forall"):
            what = "a stray }" if text == "}" else f"{shorten(text)} is not understood here"
            raise Unreadable(what, token)

    def _function(self, token: Token) -> None:
        if token.text != r"\log" or self._next() != "_":
            self._emit("FUNCTION", token, token.text, words.FUNCTIONS[token.text[1:]])
            return
        base = spelled(argument(self.stream, self.stream.take()))
        if base not in ("2", "10", "e"):
            raise Unreadable("a logarithm is read only to base 2, 10 or e", token)
        self._emit("FUNCTION", token, rf"\log_{{{base}}}", "log" + base.strip("e"))

    def _number(self, first: Token) -> None:
        digits = first.text
        while (text := self.stream.peek()) in words.DIGITS or (
            text == "." and "." not in digits and self.stream.peek(1) in words.DIGITS
        ):
            digits += self.stream.take().text
        last = self.words[-1] if self.words else None
        if last and last.kind == "NUMBER" and self._gap not in words.GAPS:
            raise Unreadable("two numbers stand side by side", first)
        self._emit("NUMBER", first, digits)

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
        self._emit(kind, token, r"\cdot" if kind == "TIMES" else meaning, meaning)

    def _sized(self, size: Token) -> None:
        delimiter = self.stream.argument(size)
        known = (".", *words.OPENERS, *words.CLOSERS, *words.BARS, "/")
        if len(delimiter) != 1 or delimiter[0].text not in known:
            raise Unreadable(f"{size.text} needs a bracket", size)
        text = delimiter[0].text
        token = size._replace(text=text)
        if size.text == r"\left":
            if text == r"\{" and _TABLES.fullmatch(self._next()):
                text = "."  # the brace of cases
            self._lefts.append((size, text, len(self.words)))
        elif size.text == r"\right":
            if not self._lefts:
                raise Unreadable(rf"\right{text} has no \left", size)
            _, opener, position = self._lefts.pop()
            if text in words.BARS and opener == "." and self._next() == "_":
                self.words.insert(position, Word("OPEN", size, "."))
                self._emit("CLOSE", size, ".")
                return
        if text in words.BARS and size.text.endswith(("left", "right", "l", "r")):
            opens = size.text.endswith(("left", "l"))
            if opens or self._next() != "_":
                token = size._replace(text=r"\lvert" if opens else r"\rvert")
        if text != ".":
            self._read(token)

    def _bracket(self, token: Token) -> None:
        if token.text in words.OPENERS:
            self._emit("OPEN", token, words.OPENERS[token.text])
        elif token.text in words.CLOSERS:
            self._emit("CLOSE", token, words.CLOSERS[token.text])
        elif self._next() == "_":
            self._evaluation(self.stream.take())
        else:
            closes = self._open_bars > 0 and self.words[-1].ends_operand
            self._open_bars += -1 if closes else 1
            self._emit("CLOSE" if closes else "OPEN", token, "|")

    def _evaluation(self, underscore: Token) -> None:
        """The _{t = a} or _{t = a}^{b} after a bar or a bracket."""
        inside = self._inner(argument(self.stream, underscore))
        if len(inside) < 3 or inside[0].kind != "NAME" or inside[1].name != "=":
            # With no variable named, it is that of the equation's integral, if there is just one.
            inside = [Word("VARIABLE", underscore), Word("RELATION", underscore), *inside]
        self.words += [Word("_AT", underscore), inside[0], Word("_BEGIN", underscore), *inside[2:]]
        self._emit("_END", underscore)
        if self._next() == "^":
            self._emit("_TO", underscore)
            self._emit_argument(self.stream.take())

    def _limits(self, sign: Token, what: str) -> dict[str, list[Token]]:
        limits: dict[str, list[Token]] = {}
        while len(limits) < 2 and self._next() in ("_", "^") and self._next() not in limits:
            script = self.stream.take()
            limits[script.text] = argument(self.stream, script)
        if len(limits) < 2:
            raise Unreadable(f"{what} needs both limits", sign)
        return limits

    def _limit(self, sign: Token) -> None:
        below = argument(self.stream, self.stream.take()) if self._next() == "_" else []
        below = [token for token in below if token.text not in words.NOISE]
        cut = next((i for i, token in enumerate(below) if token.text in words.ARROWS), 0)
        variable = self._inner(below[:cut])
        if [word.kind for word in variable] != ["NAME"]:
            raise Unreadable(r"a limit must name its variable, as in _{x \to 0}", sign)
        target, side = below[cut + 1 :], words.ARROWS[below[cut].text]
        if mark := re.search(r"\^?[+-]$|\^\{[+-]\}$", "".join(token.text for token in target)):
            if side not in ("", mark[0].strip("^{}")):
                raise Unreadable("the arrow and the sign name different sides", sign)
            target, side = target[: -len(mark[0])], mark[0].strip("^{}")
        self.words.append(replace(variable[0], kind="LIMIT", at=sign, gap=self._gap))
        self._gap = ""
        if side:
            self._emit("SIDE", sign, side, side)
        self._emit_argument(sign, target)

    def _indexed(self, sign: Token, kind: str, what: str) -> None:
        limits = self._limits(sign, what)
        lower = [token for token in limits["_"] if token.text not in words.NOISE]
        if len(lower) < 3 or not (index := letter(lower[0].text)) or lower[1].text != "=":
            raise Unreadable(f"{what} must name its index, as in _{{j = 0}}", sign)
        self._emit(kind, sign, letter_tex(index), index)
        self._emit_argument(sign, lower[2:])
        self._emit_argument(sign, limits["^"])

    def _integral(self, sign: Token) -> None:
        if self._next() not in ("_", "^"):
            self._emit("ANTIDERIVATIVE", sign)
            return
        limits = self._limits(sign, "an integral")
        named = (
            letter(limits["_"][0].text) if limits["_"][1:2] and limits["_"][1].text == "=" else ""
        )
        self._emit("INTEGRAL", sign, name=named or "")
        self._emit_argument(sign, limits["_"][2 if named else 0 :])
        self._emit_argument(sign, limits["^"])

    def _table(self, opener: Token) -> None:
        if not ("cases" in opener.text or (self._lefts and self._lefts[-1][1] == ".")):
            raise Unreadable(f"{opener.text} is read only as cases, after a brace", opener)
        if "array" in opener.text:
            self.stream.argument(opener)
        tokens = self.stream.until(opener.text.replace(r"\begin", r"\end"), opener)
        lexer = Lexer(tokens, self.names, self.depth + 1)
        lexer.in_table = True
        self._emit("CASES", opener)
        self.words += lexer.run()
        self._emit("_CASES_END", opener)

    def _styled(self, command: Token) -> None:
        inside = self.stream.argument(command)
        text = re.sub(r"[{}]|\\[ ,;!]|~", " ", spelled(inside)).replace(r"\_", "_").strip()
        if text == r"\pi" and command.text == r"\boldsymbol" and "pi" in self.names:
            self._name(command, "pi", r"\boldsymbol{\pi}", "upright")  # beside a parameter π
            return
        if command.text in words.DECORATIONS:
            if letter(text) is None:
                raise Unreadable(f"{command.text} is read only on one letter", command)
            accent = command.text[1:].removeprefix("wide").replace("overline", "bar")
            name = f"{letter(text)}{accent}"
            self._name(command, name, f"{command.text}{{{text}}}", font="italic")
            return
        is_name = command.text == r"\mathrm" and len(text) > 2 and text in self.names
        phrase = [] if is_name else text.lower().replace(",", " ").replace(".", " ").split()
        if phrase and phrase[0] in words.OTHERWISE and len(phrase) == 1:
            self._emit("OTHERWISE", command)
        elif phrase and phrase[0] in words.LINKING_WORDS and not text.isupper():
            self._emit("LINK", command)
            if not set(phrase) <= words.LINKING_WORDS:  # as in \text{if $t < \mu$}
                dollars = [index for index, token in enumerate(inside) if token.text == "$"]
                if not dollars:
                    raise Unreadable(f"the text {shorten(text)!r} is not understood", command)
                self.stream.push(inside[dollars[0] :])
        elif re.fullmatch("d ?[a-z]", text) and command.text in words.UPRIGHT:  # \mathrm{dt}
            self._name(command, "d", "d", "upright")
            self._name(command, text[-1], text[-1])
        elif text == "lim" and not is_name:
            self._limit(command)
        elif text in words.OPERATOR_NAMES and command.text in words.UPRIGHT and not is_name:
            self._emit("FUNCTION", command, rf"\operatorname{{{text}}}", text)
        elif text in words.FUNCTIONS and not is_name:
            self._emit("FUNCTION", command, f"\\{text}", words.FUNCTIONS[text])
        elif re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", text) or (r"\_" in spelled(inside)):
            font = "italic" if command.text in words.ITALIC else "upright"
            escaped = re.sub(r"\W", "", text).replace("_", r"\_")
            self._name(
                command, text, rf"\math{'it' if font == 'italic' else 'rm'}{{{escaped}}}", font
            )
        elif (
            not self.words
            and not self.depth
            and self._next() in ("=", "")
            and re.fullmatch("[A-Za-z ]+", text)
        ):
            self._name(command, text.replace(" ", ""), rf"\text{{{text}}}")  # as in Total cost = …
        elif re.search(r"(?<![\\A-Za-z])[A-Za-z]{3}", text):
            raise Unreadable(f"the text {shorten(text)!r} is not understood", command)
        else:
            self.stream.push(inside)

    def _name(self, first: Token, stem: str, tex: str, font: str = "") -> None:
        scripts = read_scripts(self.stream)
        tex += scripts.tex + "^*" * len(scripts.star)
        name = scripts.spelling(stem, self.names)
        word = Word("NAME", first, tex, name, scripts.primes, font, self._gap)
        count, word = joined_name(self.words, word, stem, scripts, self.names)
        self.words[len(self.words) - count :], self._gap = [word], ""
        if scripts.exponent:
            self._emit("_POWER", scripts.exponent[0])
            self._emit_argument(*scripts.exponent)
