"""The commands and characters that the reader knows. Anything else is unreadable."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _table(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


DIGITS = frozenset("0123456789")
SIGNS = {"+": "+", "-": "-", "−": "-", "–": "-"}
TIMES = _words(r"\cdot \times * \ast × · ⋅ ∗")
RELATIONS = {
    word: meaning
    for meaning, words in {
        "=": r"= \equiv \coloneqq \triangleq",
        "<": r"< \lt",
        ">": r"> \gt",
        "<=": r"\le \leq \leqslant \leqq ≤ ⩽",
        ">=": r"\ge \geq \geqslant \geqq ≥ ⩾",
        "!=": r"\ne \neq ≠",
        "in": r"\in ∈",
        "~": r"\approx \simeq \cong ≈",
    }.items()
    for word in words.split()
}
OPENERS = {"(": "(", "[": "[", r"\{": r"\{", r"\lbrack": "[", r"\lbrace": r"\{", r"\lvert": "|"}
CLOSERS = {")": ")", "]": "]", r"\}": r"\}", r"\rbrack": "]", r"\rbrace": r"\}", r"\rvert": "|"}
PARTNERS = {"(": ")", "[": "]", r"\{": r"\}", "|": "|", ".": "."}
BARS = _words(r"| \vert")
SIZES = frozenset(
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
)

GAPS = _words(r"\quad \qquad")
SPACES = (
    GAPS | {r"\ "} | _words(r"\, \; \: \! \> ~ \enspace \thinspace \medspace \thickspace \hfill")
)
NOISE = SPACES | _words(
    r"\displaystyle \textstyle \scriptstyle \limits \nolimits \allowbreak \nobreak \displaybreak "
    r"\negthinspace \mathstrut \strut \relax \protect \xspace \rm \it \small \footnotesize \fi"
)
INVISIBLE = _words(r"\hspace \vspace \mspace \phantom \hphantom \vphantom \color")
TRANSPARENT = _words(r"\boxed \ensuremath \mathop \mathord \smash \lefteqn \shoveleft \shoveright")
STACKS = _words(r"\stackrel \overset")
INFERENCES = _words(
    r"\Rightarrow \Longrightarrow \implies \therefore \Leftrightarrow \Longleftrightarrow \iff ⇒ ∴"
)
UPRIGHT = _words(r"\mathrm \text \textrm \textup \textnormal \operatorname \mbox \hbox")
ITALIC = _words(r"\mathit \textit")
DECORATIONS = _words(r"\bar \overline \hat \widehat \tilde \widetilde \mathcal \mathbf \boldsymbol")
FRACTIONS = _words(r"\frac \dfrac \tfrac \cfrac \nicefrac")
ARROWS = {r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"} | dict.fromkeys(
    (r"\to", r"\rightarrow", r"\longrightarrow", "→"), ""
)  # of a limit, each with the side that it comes from
PRIMES = {"'": 1, r"\prime": 1, "′": 1, "’": 1, "″": 2}

FUNCTIONS = _table(log="ln log", atan="arctan", Max="max", Min="min") | {
    name: name for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")
}
OPERATOR_NAMES = _words("erf erfc erfi")  # LaTeX has no command for these
LINKING_WORDS = _words("if for when where with and whenever subject to all")
OTHERWISE = _words("otherwise else")
