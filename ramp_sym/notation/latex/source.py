"""A manuscript as one run of tokens: files are read in, and macros are expanded."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable, spelled, tokenize
from ramp_sym.notation.text import read_text

LARGEST_FILE = 2_000_000
MOST_CHARACTERS = 2_500_000
MOST_EXPANDED = 500_000
DEEPEST_EXPANSION = 40

_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_FROZEN = -1  # the depth of a token that \let has tied to its built-in meaning


@dataclass(frozen=True)
class _Macro:
    body: list[Token]
    delimiters: tuple[str, ...] = ()  # what ends each argument; "" for an ordinary one
    default: list[Token] | None = None  # of an optional first argument
    prefix: tuple[str, ...] = ()  # what must stand before the first argument


class _Expander:
    def __init__(self, text: str, file: str, folder: Path | None) -> None:
        self.stream, self.folder = Stream(tokenize(text, file)), folder
        self.macros: dict[str, _Macro] = {}
        self.parents: dict[str, tuple[Path, ...]] = {file: (Path(file).resolve(),)}
        self.in_preamble = False
        self.size, self.expanded = len(text), 0

    def run(self) -> Iterator[Token]:
        while self.stream:
            token = self.stream.take()
            if token.text[0] != "\\":
                yield token
            elif token.text in self.macros and token.depth != _FROZEN:
                self._expand(token, self.macros[token.text])
            elif token.text in (r"\begin", r"\end"):
                name = self.stream.argument(token)
                whole = token._replace(text=f"{token.text}{{{spelled(name)}}}")
                if whole.text == r"\end{document}":
                    return
                self.in_preamble &= whole.text != r"\begin{document}"
                if whole.text in self.macros:
                    self._expand(whole, self.macros[whole.text])
                else:
                    yield whole
            elif not self._obey(token):
                yield token

    def _obey(self, token: Token) -> bool:
        """Carry out a command that defines, includes or hides text."""
        stream, command = self.stream, token.text
        if command in (*_COMMANDS, r"\newenvironment", r"\renewenvironment"):
            self._define_command(token)
        elif command in (r"\def", r"\gdef", r"\edef", r"\xdef"):
            self._define_plain(token)
        elif command == r"\let":
            name = spelled(stream.argument(token))
            stream.accept("=")
            meaning = [t._replace(depth=_FROZEN) for t in stream.argument(token)]
            self.macros[name] = self.macros.get(spelled(meaning), _Macro(meaning))
        elif command == r"\DeclareMathOperator":
            stream.accept("*")
            name, text = spelled(stream.argument(token)), spelled(stream.argument(token))
            self.macros[name] = _Macro(list(tokenize(rf"\operatorname{{{text}}}", token.file)))
        elif command in (r"\input", r"\include", r"\subfile"):
            self._include(token)
        elif command == r"\iffalse":
            self._skip_false_branch()
        else:
            self.in_preamble |= command == r"\documentclass"
            return False
        return True

    def _skip_false_branch(self) -> None:
        depth = 1
        while self.stream and depth:
            text = self.stream.take().text
            opens = text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")
            depth += opens - (text == r"\fi" or (text == r"\else" and depth == 1))

    def _define_command(self, token: Token) -> None:
        stream = self.stream
        stream.accept("*")
        name = spelled(stream.argument(token))
        count = spelled(stream.option() or []) or "0"
        if len(count) != 1 or count not in "0123456789":
            raise Unreadable(f"{shorten(name)} has no valid number of arguments", token)
        default = stream.option()
        macro = _Macro(stream.argument(token), ("",) * int(count), default)
        if token.text.endswith("environment"):
            self.macros[rf"\begin{{{name}}}"] = macro
            self.macros[rf"\end{{{name}}}"] = _Macro(stream.argument(token))
        elif token.text != r"\providecommand" or name not in self.macros:
            self.macros[name] = macro
        if name == r"\theequation" and r"\thesection" in spelled(macro.body):
            stream.push(list(tokenize(r"\numberwithin{equation}{section}", token.file)))

    def _define_plain(self, token: Token) -> None:
        name = spelled(self.stream.argument(token))
        prefix: list[str] = []
        delimiters: list[str] = []
        while self.stream and self.stream.peek() != "{":
            text = self.stream.take().text
            if text == "#" and self.stream.peek().isdigit():
                self.stream.take()
                delimiters.append("")
            elif delimiters:
                delimiters[-1] = delimiters[-1] or text
            else:
                prefix.append(text)
        body = self.stream.argument(token)
        self.macros[name] = _Macro(body, tuple(delimiters), None, tuple(prefix))

    def _expand(self, call: Token, macro: _Macro) -> None:
        if call.depth >= DEEPEST_EXPANSION:
            limit = f"or is nested past the limit of {DEEPEST_EXPANSION}"
            raise call.refusal(f"the macro {shorten(call.text)} includes itself, {limit}")
        for text in macro.prefix:
            self.stream.accept(text)
        arguments = []
        for index, delimiter in enumerate(macro.delimiters):
            if index == 0 and macro.default is not None:
                option = self.stream.option()
                arguments.append(macro.default if option is None else option)
            else:
                read = self.stream.until(delimiter, call) if delimiter else None
                arguments.append(self.stream.argument(call) if read is None else read)
        result: list[Token] = []
        body = Stream(macro.body)
        while body:
            token = body.take()
            if token.text == "#" and body.peek() in tuple("123456789"[: len(arguments)]):
                result += arguments[int(body.take().text) - 1]
            else:
                if token.text == "#":
                    body.accept("#")  # ## in a body is the # of a macro that it defines
                depth = _FROZEN if token.depth == _FROZEN else call.depth + 1
                spaced = token.spaced if result else call.spaced
                result.append(call._replace(text=token.text, spaced=spaced, depth=depth))
        self.expanded += len(result) + 1
        if self.expanded > MOST_EXPANDED:
            cause = f"macros expand past the limit of {MOST_EXPANDED:,} tokens"
            raise call.refusal(f"{cause}, at {shorten(call.text)}")
        self.stream.push(result)

    def _file_name(self, command: Token) -> str:
        if self.stream.peek() == "{":
            return spelled(self.stream.argument(command))
        letters: list[Token] = []
        while len(self.stream.peek()) == 1:
            letter = self.stream.take()
            if letters and letter.spaced:
                self.stream.push([letter])
                break
            letters.append(letter)
        return spelled(letters)

    def _include(self, command: Token) -> None:
        name = self._file_name(command).strip('"')
        options = [] if self.folder is None else [self.folder / f"{name}.tex", self.folder / name]
        path = next((p for p in options if len(name) < 200 and p.is_file()), None)
        if path is None:
            if self.in_preamble:
                return  # TeX finds such files in its own installation
            raise command.refusal(f"{command.text} cannot find {shorten(name)}")
        parents = self.parents[command.file]
        if path.resolve() in parents:
            raise command.refusal(f"{shorten(name)} includes itself")
        text = read_text(path, LARGEST_FILE)
        self.size += len(text) + 1000
        if self.size > MOST_CHARACTERS or len(parents) >= DEEPEST_EXPANSION:
            cause = f"the included files are past the limit of {MOST_CHARACTERS:,} characters"
            raise command.refusal(f"{cause} or {DEEPEST_EXPANSION} levels")
        self.parents[str(path)] = (*parents, path.resolve())
        self.stream.push(list(tokenize(text, str(path))))


def expand(text: str, file: str, folder: Path | None) -> list[Token]:
    """`\\begin{name}` and `\\end{name}` come out as single tokens."""
    if len(text) > LARGEST_FILE:
        raise InputError(f"larger than the limit of {LARGEST_FILE // 1000:,} kB", source=file)
    try:
        return list(_Expander(text, file, folder).run())
    except Unreadable as error:
        raise error.at.refusal(error.cause) from None
