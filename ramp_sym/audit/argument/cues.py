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
_EXPANDS = _any_of(r"expanding factoring factori[sz]ing completing\sthe\ssquare identity")
_LETTER = re.compile(r"(?:\\[A-Za-z]+|[A-Za-z])(?:_\w)?")
_BARE = 3  # words, as in "Hence we get"
_ANY_SIGN = re.compile(
    r"\breal\b(?! (?:interest|rate|wage|price|world))|(?<!non)(?<!non-)\bnegative"
)
_SUPPOSES = _any_of(
    r"requir must\b condition constraint continu balanc equat(?:e|ing) satisf if\b when\b suppos "
    r"assum let\b such\sthat solve\b set(?:ting)?\b"
)
_ARGUES = _any_of(
    r"symmetr subject\sto equilibri binding corner round boundary(?!\s(?:cond|value)) inflection "
    r"capacity\sis limited tax\b subsid second\s(?:system|problem|set)"
)
_ALTERS = _any_of(
    r"doubl(?:ed|es|ing) halv(?:ed|es|ing) tripl(?:ed|es|ing) instead look(?:ing)?\sfor "
    r"for\swhich\s(?:\$|value) points?\s(?:at\swhich|where) for\sthe\s\w+,\son\sthe\sother"
)
_ANOTHER_FUNCTION = re.compile(r"(?:[Tt]ake|[Cc]onsider) the function \$[^$=]*[-+^][^$=]*\$")
_OTHER_ARITHMETIC = _any_of(
    r"modulo mod\b binary base\s\d in\s(?:thousand|million|hundred) round(?:ed|ing) whole\snumber"
)
_INTEGRATES = _any_of(r"integrat antideriv (?:arbitrary|any)\sconstant general\ssolution")
_CONSTRAINS = _any_of(r"subject\sto s\.t\. constrain")
_SEEKS_AN_OPTIMUM = _any_of(
    r"optim minim maxim best least cheapest stationary first.order EOQ economic derivative slope "
    r"differentiat"
)
_NEW_EXAMPLE = re.compile(r"\\(?:sub)*section|\\begin\{example|\bExample\b|\b(?:Question ?|[PQ])\d")
_BARE_NUMBER = re.compile(
    r"(?<![\w.{\[<])(?<![a-z]\. )(?<!ble )(?<!ure )(?<!ple )(?<!ion )\d[\d.,]*\d"
)
_PER = re.compile(r"(?:\bper |\ba |/)(year|month|week|day|hour)")
_OTHER_OBJECTS = re.compile(r"\b(?:matri(?:x|ces)|vectors?|complex numbers?|operators?) \$")
_NEW_CASE = _any_of(
    r"case instead now\b suppos if\b when\b without consider exercise problem example "
    r"(?:sub)*section chapter paragraph item\b frame regime scenario"
)
_NEW_SUBJECT = re.compile(
    r"\\(?:begin\{(?:exercise|problem|question)|chapter)|\b(Exercise|Problem) ?\d"
)
_CUTS = _any_of(r"neglect approximat series Taylor Maclaurin small truncat ignor higher")
_OPTIMISES = _any_of(r"optim minim maxim best least zero vanish stationary first.order EOQ")
_VARIES = _any_of(
    r"doubl halv increas decreas instead rais lower chang round current actual "
    r"initial I\.?V\.?P"
)
_CITED = re.compile(r"\\(?:eq|c|C|auto)?ref\s*\{([^{}]*)\}|\((\d+(?:\.\d+)?[a-z]?)\)")
_SENTENCE_END = re.compile(r"(?<![ .(][a-z])(?<!Eq)(?<!Eqs)[.?!]\s+(?=[A-Z\\])|\\item\b|\s{2}")


@dataclass(frozen=True)
class Cues:
    lead: str = ""  # the text since the last display
    follows: bool = False  # an arrow stands before it
    trail: str = ""  # the rest of its sentence
    shared: int = 0  # how much of the lead has led to another statement already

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
    def supposes(self) -> bool:
        """As `posits`, but for weak words such as "with"."""
        return not self.follows and self._last(_SUPPOSES) > self._last(_INFERS)

    @property
    def adds_an_argument(self) -> bool:
        return bool(_ARGUES.search(self.sentence))

    @property
    def alters_the_problem(self) -> bool:
        return bool(_ALTERS.search(self.sentence) or _ANOTHER_FUNCTION.search(self.lead))

    @property
    def changes_the_arithmetic(self) -> bool:
        return bool(_OTHER_ARITHMETIC.search(f"{self.sentence} {self.trail}"))

    @property
    def constrains(self) -> bool:
        return bool(_CONSTRAINS.search(self.lead))

    @property
    def seeks_an_optimum(self) -> bool:
        return self._is_bare or bool(_SEEKS_AN_OPTIMUM.search(self.lead))

    @property
    def _is_bare(self) -> bool:
        return len(re.findall(r"(?<![\\\w])[A-Za-z]{2,}", self.sentence)) <= _BARE

    @property
    def speaks_of_large(self) -> bool:
        return "large" in self.sentence

    @property
    def starts_an_example(self) -> bool:
        return bool(_NEW_EXAMPLE.search(" ".join(self.lead[self.shared :].split("$")[::2])))

    @property
    def has_data_in_words(self) -> bool:
        words = " ".join(self.lead.split("$")[::2])
        return bool(_BARE_NUMBER.search(_CITED.sub("", words))) or len({*_PER.findall(words)}) > 1

    @property
    def restates(self) -> bool:
        """Whether they say no more than that the algebra goes on."""
        is_bare = self.infers and self._is_bare
        return not self.opens_a_case and (is_bare or bool(_REWRITES.search(self.sentence)))

    def _letters_beside(self, pattern: re.Pattern[str]) -> frozenset[str]:
        sentences = (s for s in _SENTENCE_END.split(self.lead) if pattern.search(s))
        formulas = (formula for s in sentences for formula in s.split("$")[1::2])
        return frozenset(canonical(word) for f in formulas for word in _LETTER.findall(f))

    @property
    def of_any_sign(self) -> frozenset[str]:
        """The letters of a sentence that speaks of real or negative numbers."""
        return self._letters_beside(_ANY_SIGN)

    @property
    def not_numbers(self) -> frozenset[str]:
        return self._letters_beside(_OTHER_OBJECTS)

    @property
    def gives_data(self) -> bool:
        return self._last(_GIVES_DATA) > self._last(_INFERS)

    @property
    def expands(self) -> bool:
        return self._last(_EXPANDS) > self._last(_POSITS)

    @property
    def generalises(self) -> bool:
        return bool(re.search(r"\b[Ff]or (?:all|every|any)\b", self.sentence))

    @property
    def bend(self) -> int:
        """The sign of the curvature at the optimum that is named: 0 for neither kind, or both."""
        kinds = ("minim", "maxim")
        least, most = (kind in self.sentence.lower() for kind in kinds)
        return least - most

    @property
    def equates(self) -> bool:
        return bool(re.search(r"\b[Ee]quat(?:e|ing)\b", self.sentence))

    @property
    def integrates(self) -> bool:
        return bool(_INTEGRATES.search(f"{self.lead} {self.trail}"))

    @property
    def differentiates(self) -> bool:
        return bool(re.search("ifferentiating|derivative", self.sentence))

    @property
    def opens_a_case(self) -> bool:
        return bool(_NEW_CASE.search(self.lead))

    @property
    def changes_the_subject(self) -> bool:
        return bool(_NEW_SUBJECT.search(self.lead, self.shared))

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
