"""Names and their spellings: μ, \\mu and mu are one name, and so are x_1 and x1."""

import re
import unicodedata
from collections.abc import Container

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = frozenset(f"{_SMALL} {_CAPITAL}".split())
VARIANTS = {"vartheta": "theta", "varepsilon": "epsilon", "varphi": "phi", "varrho": "rho"}
GREEK_COMMANDS = {name: name for name in GREEK} | VARIANTS
# Cyrillic and Greek letters that look like Latin ones
_LOOKALIKES = str.maketrans(
    "АВСЕНКМОРТХасеорхуѕіΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABCEHKMOPTXaceopxysiABEZHIKMNOPTYXo"
)


def in_latin(text: str) -> str:
    return text.translate(_LOOKALIKES)


def greek_name(letter: str) -> str | None:
    """`theta` for θ, ϑ or 𝜃."""
    description = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "")
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", description)
    if match is None:
        return None
    name = match[2].lower().replace("lamda", "lambda")
    return name if match[1] == "SMALL" else name.capitalize()


def _stem_and_index(name: str) -> tuple[str, str]:
    """Cp is C with the index p, as C_p is. A Greek name is one letter."""
    if name in GREEK:
        return name, ""
    match = (
        re.fullmatch(r"([A-Za-z]+)_([A-Za-z0-9,+-]+)", name)
        or re.fullmatch(r"([A-Za-z]+)(\d+)", name)
        or re.fullmatch(r"([A-Za-z])([a-z])", name)
    )
    return (match[1], match[2]) if match else (name, "")


def canonical(name: str, known: Container[str] = ()) -> str:
    """The spelling that files and marks use.

    `known` holds a model's names. C_p and Cp both stand for whichever of the two it has.
    """
    name = re.sub(r"\\([A-Za-z]+)", lambda m: GREEK_COMMANDS.get(m[1], m[1]), name.strip(" $"))
    name = "".join(greek_name(c) or c for c in unicodedata.normalize("NFKC", name))
    name = re.sub(r"[{} ]", "", name)
    stem, index = _stem_and_index(name)
    if not index or name in known:
        return name
    for spelling in (f"{stem}_{index}", stem + index):
        if spelling in known and _stem_and_index(spelling) == (stem, index):
            return spelling
    return stem + index if index.isdigit() else name


def _is_word(letters: str) -> bool:
    return len(letters) > 2 and letters.isalpha() and not letters.isupper() and letters not in GREEK


def _letters_tex(letters: str) -> str:
    if letters in GREEK:
        return f"\\{letters}"
    if len(letters) == 1:
        return letters
    font = "mathrm" if _is_word(letters) or "_" in letters else "mathit"
    return f"\\{font}{{" + letters.replace("_", r"\_") + "}"


def name_tex(name: str, known: Container[str] = ()) -> str:
    """A name as mathematics: x_1 for x1, C_p for Cp, and words upright.

    Where `known` has both Cp and C_p, the first keeps its letters on the line.
    """
    bare = name.rstrip("'*")
    marks = name[len(bare) :].replace("*", "^*")
    stem, index = _stem_and_index(bare)
    has_twin = bare == stem + index and f"{stem}_{index}" in known
    if not index or has_twin or (_is_word(stem) and _is_word(index)):
        return _letters_tex(re.sub(r"[^A-Za-z0-9_]", "", bare)) + marks
    if index in GREEK or _is_word(index):
        index = _letters_tex(index)
    return _letters_tex(stem) + (f"_{index}" if len(index) == 1 else f"_{{{index}}}") + marks
