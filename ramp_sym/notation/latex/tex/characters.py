"""Commands that change what a character means. Only the letters of command names are followed."""

from string import ascii_letters

from ramp_sym.notation.latex.tex.engine import EVERY_CHARACTER, Command, Engine
from ramp_sym.notation.latex.tex.meanings import Unknown
from ramp_sym.notation.latex.tex.numbers import accept, read_number
from ramp_sym.notation.latex.tex.scopes import CATCODES, LETTERS, MATHCODES
from ramp_sym.notation.latex.tokens import Token

_LETTER, _OTHER = 11, 12
_USUAL = {character: code for code, character in enumerate("\\{}$&\r#^_\0 ")} | {"~": 13, "%": 14}
_STRUCTURAL = (0, 1, 2, 3, 14)  # one such character changes how all around it is read


def _setting(engine: Engine, key: str) -> str:
    value = engine.scopes.get(key)
    options = value.candidates if isinstance(value, Unknown) else (value,)
    return "".join(option for option in options if isinstance(option, str))


def _change(engine: Engine, key: str, characters: str, present: bool) -> None:
    old = set(_setting(engine, key))
    new = old | set(characters) if present else old - set(characters)
    engine.scopes.assign(key, "".join(sorted(new)), r"\global" in engine.prefixes)
    engine.changes_characters = True


def set_letters(engine: Engine, characters: str, present: bool) -> None:
    _change(engine, LETTERS, characters, present)


def doubt_in_math(engine: Engine, character: str) -> None:
    _change(engine, MATHCODES, character, True)


def _assignment(engine: Engine) -> tuple[str | None, int | None]:
    number = read_number(engine)
    accept(engine, "=")
    valid = number is not None and 0 < number < 0x110000
    return chr(number) if valid and number else None, read_number(engine)


def _catcode(engine: Engine, at: Token) -> None:
    character, code = _assignment(engine)
    if character == "@":
        set_letters(engine, "@", code == _LETTER)
    elif character is None or code is None:
        if not engine.package:  # there, it puts back a code that was saved
            _change(engine, CATCODES, character or EVERY_CHARACTER, True)
        elif character:
            _change(engine, CATCODES, character, False)
    else:
        usual = _USUAL.get(character, _LETTER if character in ascii_letters else _OTHER)
        _change(engine, CATCODES, character, code != usual)
        if code in _STRUCTURAL or usual in _STRUCTURAL:
            _change(engine, CATCODES, EVERY_CHARACTER, code != usual)
        elif code == usual and _setting(engine, CATCODES) == EVERY_CHARACTER:
            _change(engine, CATCODES, EVERY_CHARACTER, False)


def _mathcode(engine: Engine, at: Token) -> None:
    character, code = _assignment(engine)
    keeps_glyph = character and code is not None and code < 0x8000 and code % 256 == ord(character)
    if character and not keeps_glyph:
        doubt_in_math(engine, character)


COMMANDS: dict[str, Command] = {
    r"\catcode": _catcode,
    r"\mathcode": _mathcode,
    r"\makeatletter": lambda engine, at: set_letters(engine, "@", True),
    r"\makeatother": lambda engine, at: set_letters(engine, "@", False),
    r"\ExplSyntaxOn": lambda engine, at: set_letters(engine, "_:", True),
    r"\ExplSyntaxOff": lambda engine, at: set_letters(engine, "_:", False),
}
