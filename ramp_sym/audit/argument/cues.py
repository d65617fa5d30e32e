"""What the words before a statement suggest that it is. They never decide a verdict alone."""

import re
from dataclasses import dataclass

from ramp_sym.notation.names import canonical


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words.split())})", re.IGNORECASE)


_INFERS = _any_of(
    r"thus hence therefore so\b then\b giv(?:es|ing) yield get\b obtain find\b follows? solv "
    r"simplif rearrang reduc becom lead substitut impl(?:y|ies) whence from\swhich equivalent "
    r"rewrit result that\sis i\.e or\b since because multipl divid expand collect integrat "
    r"differentiat solution vanish optim minim maxim best root we\shave identity"
)
_POSITS = _any_of(
    r"let\b suppos assum defin denot if\b when(?:ever)?\b provided consider requir must\b "
    r"condition constraint continu(?:ous|ity) balanc equat(?:e|ing) set(?:ting)?\b put(?:ting)?\b "
    r"case instead now\b where\b with\b given\b govern obey satisf solve\b"
)
_GIVES_DATA = _any_of(r"let\b suppos assum take data given\b if\b for\b with\b at\b")
_REWRITES = _any_of(r"simplif rewrit collect rearrang substitut expand equivalent that\sis i\.e")
_BARE = 3  # words, as in "Hence we get"
_ANY_SIGN = re.compile(
    r"\breal\b(?! (?:interest|rate|wage|price|world))|(?<!non)(?<!non-)\bnegative"
)
_REQUIRES = _any_of(r"requir must\b condition constraint continu balanc equat(?:e|ing) satisf")
_NEW_CASE = _any_of(
    r"case instead now\b suppos if\b when\b without consider exercise problem example "
    r"(?:sub)*section chapter paragraph item\b frame regime scenario"
)
_NEW_SUBJECT = re.compile(
    r"\\(?:begin\{(?:exercise|problem|question)|chapter)|\b(Exercise|Problem) ?\d"
)
_CUTS = _any_of(r"neglect approximat series Taylor Maclaurin small truncat ignor higher")
_OPTIMISES = _any_of(r"optim minim maxim best least zero vanish stationary first.order EOQ")
_VARIES = _any_of(r"doubl halv increas decreas instead rais lower chang")
_CITED = re.compile(r"\\(?:eq|c|C|auto)?ref\s*\{([^{}]*)\}|\((\d+(?:\.\d+)?[a-z]?)\)")
_SENTENCE_END = re.compile(r"(?<![ .(][a-z])(?<!Eq)(?<!Eqs)[.?!]\s+(?=[A-Z\\])|\\item\b|\s{2}")


@dataclass(frozen=True)
class Cues:
    lead: str = ""  # the text since the last display
    follows: bool = False  # an arrow stands before it
    is_continued: bool = False  # the words have led to another statement already

    @property
    def sentence(self) -> str:
        """The part of its own sentence that stands before it."""
        return _SENTENCE_END.split(self.lead)[-1]

    def _last(self, pattern: re.Pattern[str]) -> int:
        return max((found.start() for found in pattern.finditer(self.sentence)), default=-1)

    @property
    def infers(self) -> bool:
        """The nearest such word counts: "Setting … gives" infers, and "so we require" posits."""
        return self.follows or self._last(_INFERS) > self._last(_POSITS)

    @property
    def posits(self) -> bool:
        return not self.follows and self._last(_POSITS) > self._last(_INFERS)

    @property
    def requires(self) -> bool:
        return not self.follows and bool(_REQUIRES.search(self.sentence)) and not self.infers

    @property
    def restates(self) -> bool:
        """Whether they say no more than that the algebra goes on."""
        words = re.findall(r"(?<![\\\w])[A-Za-z]{2,}", self.sentence)
        is_bare = self.infers and len(words) <= _BARE
        return not self.opens_a_case and (is_bare or bool(_REWRITES.search(self.sentence)))

    @property
    def of_any_sign(self) -> frozenset[str]:
        """The letters of a sentence that speaks of real or negative numbers."""
        sentences = (s for s in _SENTENCE_END.split(self.lead) if _ANY_SIGN.search(s))
        formulas = (formula for s in sentences for formula in s.split("$")[1::2])
        words = (
            word
            for f in formulas
            for word in re.findall(r"\\[A-Za-z]+(?:_\w)?|[A-Za-z](?:_\w)?", f)
        )
        return frozenset(map(canonical, words))

    @property
    def gives_data(self) -> bool:
        return self._last(_GIVES_DATA) > self._last(_INFERS)

    @property
    def differentiates(self) -> bool:
        return bool(re.search("ifferentiating|derivative", self.sentence))

    @property
    def opens_a_case(self) -> bool:
        return bool(_NEW_CASE.search(self.lead))

    @property
    def changes_the_subject(self) -> bool:
        return bool(_NEW_SUBJECT.search(self.lead))

    @property
    def cuts_a_series(self) -> bool:
        return bool(_CUTS.search(self.lead))

    @property
    def optimises(self) -> bool:
        return bool(_OPTIMISES.search(self.sentence))

    @property
    def varies_the_data(self) -> bool:
        return bool(_VARIES.search(self.sentence))

    @property
    def cited(self) -> frozenset[str]:
        """The labels and numbers of equations."""
        found = (label or number for label, number in _CITED.findall(self.sentence))
        return frozenset(tag.strip() for tags in found for tag in tags.split(","))
