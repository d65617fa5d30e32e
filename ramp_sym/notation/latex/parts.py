"""The statements of one display, without the remarks beside them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import takewhile

from ramp_sym.notation.latex.displays import LINE_BREAK, Display
from ramp_sym.notation.latex.plus_minus import sign_choices
from ramp_sym.notation.latex.prose import Inline, Prose
from ramp_sym.notation.latex.tokens import Token, spelled
from ramp_sym.notation.latex.vocabulary import (
    CLOSERS,
    GAPS,
    INFERENCES,
    NOISE,
    OPENERS,
    RELATIONS,
    SIGNS,
    TIMES,
    UPRIGHT,
)

_OPERATORS = {*SIGNS, *TIMES, *RELATIONS, "/", ":"}
_BLANK = {*NOISE, "&", LINE_BREAK}
_DOTS = (r"\dots", r"\ldots", r"\cdots", r"\dotsc", "…")
_VALUE = 5  # tokens of a piece such as t_1 = 0
_HEDGE = re.compile(r"approx|small|large|neglect|optim|assum|^(?!by\b).*\b(if|when|at|for|only)\b")


class Joint(Enum):
    """How a piece of a display hangs on what is before it."""

    BESIDE = auto()
    FOLLOWS = auto()
    EXPLAINS = auto()  # where k = …
    RESTRICTS = auto()  # if t = 0
    REMARKS = auto()


_WORDS = {
    Joint.BESIDE: r"and",
    Joint.FOLLOWS: r"(and )?(so|hence|thus|then|therefore|or|i ?e|that is|(which )?(gives|implies)"
    r"|giving|so that|whence|yielding|which yields)",
    Joint.EXPLAINS: r"where|with",
    Joint.RESTRICTS: r"(if|for|when|at|whenever|subject to|otherwise)\b.*",
}


@dataclass(frozen=True)
class Part:
    """One statement. `remarks` are the relations that it may take for granted."""

    display: Display
    follows: bool = False  # an arrow, or a word such as "so", stands before it
    remarks: tuple[Inline, ...] = ()
    is_one_sign: bool = False  # one of the two readings of a ±


@dataclass
class _Piece:
    joint: Joint
    separator: list[Token]
    tokens: list[Token] = field(default_factory=list)
    relations: list[str] = field(default_factory=list)  # those outside all brackets

    @property
    def visible(self) -> list[str]:
        return [token.text for token in self.tokens if token.text not in _BLANK]

    @property
    def equates(self) -> bool:
        return not {"=", "~"}.isdisjoint(self.relations)


def _atoms(tokens: Sequence[Token]) -> Iterator[list[Token]]:
    """Tokens, but for a bracket, a group or an environment, each of which is one."""
    atom: list[Token] = []
    depth = 0
    for token in tokens:
        text, before = token.text, atom[-1].text if atom else ""
        if before not in (r"\left", r"\right"):
            depth += text in (*OPENERS, "{", r"\left") or text.startswith(r"\begin{")
            depth -= text in (*CLOSERS, "}", r"\right") or text.startswith(r"\end{")
        atom.append(token)
        if depth <= 0 and text not in (*UPRIGHT, r"\right"):
            yield atom
            atom, depth = [], 0
    if atom:
        yield atom


def _words(atom: Sequence[Token]) -> str:
    """Those of a \\text, perhaps in brackets; nothing if it is another kind of atom."""
    start = 1 if atom[0].text in OPENERS and len(atom) > 1 else 0
    if atom[start].text not in UPRIGHT or atom[start].text == r"\operatorname":
        return ""
    text = re.sub(r"\$.*?\$|\\[A-Za-z]+", " ", spelled(atom[start + 1 :]))
    return " ".join(re.findall("[A-Za-z]+", text))


def _joint(atom: list[Token], piece: _Piece, is_apart: bool, following: str) -> Joint | None:
    """What kind of piece this atom starts, if any."""
    text = atom[0].text
    if text in INFERENCES:
        return Joint.FOLLOWS
    if text in (",", ";"):
        return Joint.BESIDE
    if not (words := _words(atom)) or words.isupper() or piece.visible[-1:] in map(list, "=+-"):
        return None
    for joint, pattern in _WORDS.items():
        if re.fullmatch(pattern, words.lower()):
            return joint
    is_a_name = " " not in words and following in ("(", "_", "^", *RELATIONS)
    return Joint.REMARKS if is_apart and len(words) > 1 and not is_a_name else None


def _pieces(tokens: Sequence[Token]) -> list[_Piece]:
    atoms, pieces, is_apart = list(_atoms(tokens)), [_Piece(Joint.BESIDE, [])], False
    texts = [atom[0].text for atom in atoms]
    for index, atom in enumerate(atoms):
        piece, text = pieces[-1], texts[index]
        following = next((t for t in texts[index + 1 : index + 9] if t not in _BLANK), "")
        is_begun = any(other.relations for other in pieces)
        if texts[0] in (r"\forall", "∀") or _words(atoms[0]).lower().startswith(
            "for "
        ):  # what comes first is a condition
            is_begun = any(other.equates for other in pieces)
        is_thousands = text == "," and re.fullmatch(r"\d,\d{3}", "".join(texts[index - 1 :][:5]))
        is_aside = piece.joint in (Joint.EXPLAINS, Joint.RESTRICTS) and following in (
            "=",
            r"\approx",
        )
        if text == LINE_BREAK and (is_aside or piece.joint is Joint.REMARKS):
            piece.joint = Joint.REMARKS
            pieces.append(_Piece(Joint.BESIDE, []))
        elif piece.joint is Joint.REMARKS or not is_begun or is_thousands:
            piece.tokens += atom
        elif joint := _joint(atom, piece, is_apart, following):
            pieces.append(_Piece(joint, atom))
        elif is_apart and piece.visible and _OPERATORS.isdisjoint((text, piece.visible[-1])):
            is_new = text not in _BLANK and bool(piece.relations)
            pieces += [_Piece(Joint.BESIDE, [])] * is_new
            pieces[-1].tokens += atom
        else:
            piece.tokens += atom
        pieces[-1].relations += [RELATIONS[text]] if text in RELATIONS else []
        is_apart = text in (*GAPS, "&", ",") or (is_apart and text in _BLANK)
        is_apart &= not is_thousands
    return pieces


def _in_remark(piece: _Piece) -> list[Inline]:
    """Its relations, between dollar signs or after its words."""
    prose = Prose()
    for token in (*piece.separator, *piece.tokens):
        prose.observe(token, "")
    runs: list[list[Token]] = [[]]
    for atom in _atoms(piece.tokens):
        if _words(atom) or atom[0].text in (",", "."):
            runs.append([])
        else:
            runs[-1] += [token for token in atom if token.text != LINE_BREAK]
    bare = (Inline(tuple(run)) for run in runs if any(token.text in RELATIONS for token in run))
    return [*prose.relations, *bare]


@dataclass(eq=False)
class _Draft:
    tokens: list[Token]
    follows: bool = False
    remarks: list[Inline] = field(default_factory=list)
    is_hedged: bool = False

    def is_explained_by(self, piece: _Piece) -> bool:
        """Whether the piece gives a letter that this uses, as in `T = Q/D, Q = …`."""
        name = list(takewhile(lambda text: text not in RELATIONS, _bare(piece.tokens)))
        own = _bare(self.tokens)
        used = own[own.index("=") :] if "=" in own and len(piece.visible) > _VALUE else own
        if not re.fullmatch(r"\\?[A-Za-z]+(_\w+)?(\^\*)?", "".join(name)):
            return False
        ends = (i + len(name) for i in range(len(used)) if used[i : i + len(name)] == name)
        return any(
            used[end : end + 1] != ["_"] and used[end : end + 2] != ["^", "*"] for end in ends
        )


def _bare(tokens: Sequence[Token]) -> list[str]:
    return [token.text for token in tokens if token.text not in (*_BLANK, "{", "}")]


def parts_of(display: Display) -> list[Part]:
    """In the order in which they are to be read: what explains a statement comes before it."""
    return [own for part in _statements(display) for own in _by_sign(part)]


def _by_sign(part: Part) -> list[Part]:
    if len(readings := sign_choices(part.display.tokens)) == 1:
        return [part]
    displays = (replace(part.display, tokens=tokens, lines=()) for tokens in readings)
    return [replace(part, display=display, is_one_sign=True) for display in displays]


def _statements(display: Display) -> list[Part]:
    pieces = _pieces(display.lines or display.tokens)
    if display.trouble or len(pieces) == 1:
        return [Part(display)]
    drafts = [current := _Draft(pieces[0].tokens)]
    joint, is_list = Joint.BESIDE, False
    for index, piece in enumerate(pieces[1:], 1):
        joint = piece.joint if piece.joint is not Joint.BESIDE else joint
        is_list |= any(text in _DOTS for later in pieces[index:][:3] for text in later.visible)
        goes_on = bool(piece.visible) and piece.visible[0] in _OPERATORS - set(SIGNS)
        is_after_remark = pieces[index - 1].joint is Joint.REMARKS and not piece.separator
        is_value = len(piece.visible) <= _VALUE and current.is_explained_by(piece)
        if piece.joint is Joint.REMARKS or (joint is Joint.RESTRICTS and piece.equates):
            current.remarks += [] if is_list else _in_remark(piece)
            words = _words(piece.separator).lower() if piece.separator else ""
            current.is_hedged |= not piece.equates and bool(_HEDGE.search(words))
            joint = Joint.BESIDE
        elif is_list or not (piece.visible or piece.joint is Joint.RESTRICTS):
            continue  # j = 1, 2, …, n
        elif goes_on or is_after_remark:
            current.tokens += piece.tokens
        elif not (piece.equates or (joint is Joint.FOLLOWS and piece.relations)):
            current.tokens += [*piece.separator, *piece.tokens]
        elif joint is Joint.BESIDE and is_value:
            current.remarks += _in_remark(piece)
        elif joint is Joint.EXPLAINS or (joint is Joint.BESIDE and current.is_explained_by(piece)):
            drafts.insert(drafts.index(current), _Draft(piece.tokens))
        else:
            drafts.append(current := _Draft(piece.tokens, joint is Joint.FOLLOWS))
            joint = Joint.BESIDE
    return [_part(display, draft) for draft in drafts]


def _part(display: Display, draft: _Draft) -> Part:
    tokens = tuple(token for token in draft.tokens if token.text != LINE_BREAK)
    remarks = tuple(draft.remarks)
    own = replace(display, tokens=tokens, lines=(), after=(*remarks, *display.after))
    return Part(replace(own, is_hedged=draft.is_hedged), draft.follows, remarks)
