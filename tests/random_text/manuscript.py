"""A claim as a small manuscript: its macros, its definitions, a mark and a display."""

from typing import NamedTuple

from random_text.alphabet import FUNCTIONS_BY_DEFAULT
from random_text.printer import Printer, at_row_start
from random_text.tree import letters_in, sides_of

_ONE_LINE = (
    *[r"\[ BODY \]"] * 3,
    "$$ BODY $$",
    *(
        f"\\begin{{{name}}}\n  BODY\n\\end{{{name}}}"
        for name in ("equation", "equation", "equation*", "displaymath", "gather", "align*")
    ),
)
_MARKS = ("% ramp-sym: ",) * 6 + ("%ramp-sym: ", "  % ramp-sym:")
_NEAR_MARKS = ("% ramp_sym: ", "% rampsym: ", "% ramp-sym ", "% ramp–sym: ", "% Ramp-Sym: ")
_PROSE = ("", "", "It follows that", "Hence, at a rate of 5\\%,", "After some algebra we obtain")
_AFTER = (r", \quad WHEN", r", \qquad WHEN", r" \quad \text{for } WHEN", r" \qquad (WHEN)")


class Manuscript(NamedTuple):
    text: str
    first_line: int  # of the claim's display
    has_near_mark: bool


def _in_a_mark(tree, rng):
    if tree.op in ("letter", "num"):
        return str(tree.label)
    parts = [_in_a_mark(arg, rng) for arg in tree.args]
    if tree.op == "add":
        return " + ".join(parts).replace("+ -", "- ")
    if tree.op == "neg":
        return f"-({parts[0]})" if tree.args[0].op == "add" else f"-{parts[0]}"
    assert tree.op == "mul"
    can_touch = all(len(part) == 1 and part != "I" for part in parts)  # Ic is a known name
    return rng.choice(("", "", "*") if can_touch else ("*",)).join(parts)


def _environment(name, rows, argument=""):
    body = " \\\\\n  ".join(rows)
    return f"\\begin{{{name}}}{argument}\n  {body}\n\\end{{{name}}}"


def _display(sides, ending, write):
    """`sides` holds the terms of each side."""
    whole = [" ".join(terms) for terms in sides]
    if write.chance(0.5):
        return write.pick(*_ONE_LINE).replace("BODY", " = ".join(whole) + ending)
    name = write.pick("align", "align*", "split", "aligned", "eqnarray", "multline", "alignat")
    equals, indent = {"eqnarray": ("&=&", "&&"), "multline": ("=", "")}.get(name, ("&=", r"&\quad"))
    rows = []
    for terms in sides[1:]:
        cut = write.rng.randrange(1, len(terms)) if len(terms) > 1 and write.chance(0.5) else None
        rows.append(f"{equals} {' '.join(terms[:cut])}")
        if cut:
            rows.append(f"{indent} {' '.join(terms[cut:])}")
    rows[0] = f"{at_row_start(whole[0])} {rows[0]}"
    rows[-1] += ending
    if name in ("align", "eqnarray", "alignat"):
        rows[:-1] = [row + write.pick(r" \nonumber", r" \notag", "") for row in rows[:-1]]
    text = _environment(name, rows, "{2}" if name == "alignat" else "")
    return _environment("equation", [text]) if name in ("split", "aligned") else text


def _definition(definition, write):
    name, body, variable = write.spelled(definition.name), definition.body, definition.variable
    if variable:
        name += f"_{variable}" if definition.indexed else f"({write.spelled(variable)})"
    if body.op == "cases" and write.chance(0.6):
        rows = zip(body.args, body.label, strict=True)
        lines = [f"{name} = {write(value)}, \\quad {write.relation(when)}" for value, when in rows]
    else:
        lines = [f"{name} {write.pick('=', '=', '=', '=', ':=')} {write(body)}"]
        if body.op != "cases" and write.chance(0.15):  # the latest definition counts
            lines.insert(0, f"{name} = {write(body + 7)}")
    return [write.pick(*_ONE_LINE).replace("BODY", line) for line in lines]


def manuscript(claim, rng, new_name, decimals):
    write = Printer(rng, claim, decimals)
    before = [line for definition in claim.definitions for line in _definition(definition, write)]
    symbols = [name for name in FUNCTIONS_BY_DEFAULT if name in write.letters]
    if symbols and write.chance(0.7):
        before.insert(0, f"% ramp-sym: symbols {', '.join(symbols)}")
    has_near_mark = write.chance(0.02)
    mark, ending = write.pick(*(_NEAR_MARKS if has_near_mark else _MARKS)) + "identity", ""
    if has_near_mark:  # beside a right mark, so that the run has something to check
        before[:0] = ["% ramp-sym: identity", r"\[ 2 + 3 = 5 \]"]
    if claim.assumptions:
        is_plain = not {"Q*", "cbar"} & set(letters_in(*sides_of(claim.assumptions)))
        if is_plain and write.chance(0.7):
            clause = "assume " + write.pick(", ", ", ", " and ").join(
                f"{_in_a_mark(left, rng)} {sign} {_in_a_mark(right, rng)}"
                for left, sign, right in claim.assumptions
            )
            mark = write.pick(f"{mark}; {clause}", f"% ramp-sym: {clause}\n{mark}")
        else:
            relations = write.pick(", ", r",\ ").join(map(write.relation, claim.assumptions))
            ending = write.pick(*_AFTER).replace("WHEN", relations)
    sides = [write.terms(side) for side in claim.sides]
    if new_name:
        sides.insert(0, [write.spelled(new_name)])
    display = _display(sides, ending + write.pick("", "", ".", ","), write)
    lines, closing = [*write.macros.lines, *before, write.pick(*_PROSE), mark], ""
    if write.chance(0.2):
        lines.insert(
            0, "\\documentclass{article}\n\\usepackage{amsmath,amssymb}\n\\begin{document}"
        )
        closing = "\\end{document}\n"
    head = "\n".join(filter(None, lines)) + "\n"
    return Manuscript(f"{head}{display}\n{closing}", head.count("\n") + 1, has_near_mark)
