"""The commands and characters that the reader knows. Anything else is unreadable."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _table(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


DIGITS = frozenset("0123456789")
SIGNS = {"+": "+", "-": "-", "−": "-", "–": "-"}
TIMES = _words(r"\cdot \times * \ast × · ⋅ ∗ \cdotp \centerdot ∙")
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
    r"\negthinspace \mathstrut \strut \relax \protect \xspace \rm \it \fi \scriptscriptstyle "
    r"\tiny \scriptsize \footnotesize \small \normalsize \large \Large \LARGE \huge \Huge "
    r"\negmedspace \negthickspace \boldmath \unboldmath \qedhere \checkmark \blacksquare \qed"
)
INVISIBLE = _words(r"\hspace \vspace \mspace \phantom \hphantom \vphantom")
TRANSPARENT = _words(
    r"\boxed \Aboxed \fbox \ensuremath \mathop \mathord \mathbin \mathrel \mathinner \smash "
    r"\lefteqn \shoveleft \shoveright \mathclap \mathllap \mathrlap \mathnormal"
)
STACKS = _words(r"\stackrel \overset")
INFERENCES = _words(
    r"\Rightarrow \Longrightarrow \implies \therefore \Leftrightarrow \Longleftrightarrow \iff ⇒ ∴"
)
UPRIGHT = _words(
    r"\mathrm \text \textrm \textup \textnormal \operatorname \mbox \hbox \mathsf \textsf"
)
ITALIC = _words(r"\mathit \textit")
DECORATIONS = _words(
    r"\bar \overline \underline \hat \widehat \tilde \widetilde \check \breve \mathcal \mathscr "
    r"\mathbf \boldsymbol"
)
DOTS = {r"\dot": 1, r"\ddot": 2, r"\dddot": 3}
BINOMIALS = _words(r"\binom \dbinom \tbinom")
CURRENCIES = _table(
    dollar=r"\$ \textdollar", pound=r"\pounds £", euro=r"\euro \texteuro €", rupee=r"\rupee ₹"
)
FRACTIONS = _words(r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac")
ARROWS = {r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"} | dict.fromkeys(
    (r"\to", r"\rightarrow", r"\longrightarrow", "→"), ""
)  # of a limit, each with the side that it comes from
PRIMES = {"'": 1, r"\prime": 1, "′": 1, "’": 1, "″": 2}

FUNCTIONS = _table(log="ln log", atan="arctan", Max="max", Min="min") | {
    name: name for name in _words("exp sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos")
}
INVERSES = {r"\sin": r"\arcsin", r"\cos": r"\arccos", r"\tan": r"\arctan"}
OPERATOR_NAMES = _words("erf erfc erfi sech csch")  # LaTeX has no command for these
LINKING_WORDS = _words("if for when where with and whenever subject to all")
EVERY = _words("all any each every")
OTHERWISE = _words("otherwise else")
