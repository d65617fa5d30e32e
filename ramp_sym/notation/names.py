"""One spelling for each name: μ, \\mu and mu are the same, and so are C_p and Cp."""

import re
import unicodedata

from ramp_sym.notation.typeset import GREEK
from ramp_sym.paper.symbols import PARAMETERS

_VARIANTS = {"vartheta": "theta", "varepsilon": "epsilon", "varphi": "phi", "varrho": "rho"}
GREEK_COMMANDS = {name: name for name in GREEK} | _VARIANTS


def greek_name(letter: str) -> str | None:
    """`theta` for θ, ϑ or 𝜃."""
    description = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "")
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", description)
    if match is None:
        return None
    name = match[2].lower().replace("lamda", "lambda")
    return name if match[1] == "SMALL" else name.capitalize()


def canonical(name: str) -> str:
    """The spelling that scenarios and marks use."""
    name = re.sub(r"\\([A-Za-z]+)", lambda m: GREEK_COMMANDS.get(m[1], m[1]), name.strip(" $"))
    name = "".join(greek_name(c) or c for c in unicodedata.normalize("NFKC", name))
    name = re.sub(r"[{} ]", "", name)
    stem, _, index = name.partition("_")
    if index and (index.isdigit() or (stem + index in PARAMETERS and stem + index != "mu")):
        return stem + index
    return name
