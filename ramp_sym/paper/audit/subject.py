"""The paper's model, or a short scenario's, under the paper's names."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from sympy import Expr, Lambda, S

from ramp_sym.audit.definitions import Definition, with_fresh_variables
from ramp_sym.audit.doubts import Doubt
from ramp_sym.audit.findings import Counterexample
from ramp_sym.audit.identify import Identifier
from ramp_sym.audit.left_side import lone_name
from ramp_sym.audit.mark_reading import read_name
from ramp_sym.audit.marks import Context, Mark
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.series import scale_of
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.subject import Kind, Role, Subject
from ramp_sym.audit.usage import Use, uses_in
from ramp_sym.errors import InputError, shorten
from ramp_sym.model.model import Choices
from ramp_sym.notation.latex.meaning import Operator
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.model_formula import Scope
from ramp_sym.notation.names import canonical
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.audit.identify import PaperIdentifier
from ramp_sym.paper.audit.marks import PAY, PaperCounterexample, PaperMark, pay_of, paying
from ramp_sym.paper.audit.territory import Branches
from ramp_sym.paper.derivation import QUANTITIES, derivation_of
from ramp_sym.paper.orderings import ORDERINGS
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.style import SPELLINGS, STYLE
from ramp_sym.paper.symbols import PARAMETERS, I, t, t1, theta
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation

_CALL = re.compile(r"([^\W\d]\w*)\s*\(\s*[\w.]+\s*\)")  # a product would need no bracket
_TIMES = ("M1", "M2", "mu", "T", "t1")


@lru_cache(maxsize=256)
def _in_time(function: Lambda) -> Definition:
    (variable,), body = function.args
    return Definition((t,), with_fresh_variables(body).xreplace({variable: t}))


class Paper(Subject):
    """With no scenario, f and β are arbitrary."""

    functions = frozenset({"f", "beta"})
    derived = frozenset({"D", "I", "S"})
    levels = frozenset({"I"})
    decisions = frozenset({t1})
    mark_words = (*QUANTITIES, PAY)
    blank_mark = PaperMark("")

    def __init__(self, scenario: Scenario | None = None) -> None:
        self.scenario, self.model = scenario, scenario.model if scenario else Rates()
        self.derivation, self.is_named = derivation_of(self.model), scenario is not None
        self.symbols = frozenset({*PARAMETERS, "t", "t1", *(s.name for s in self.model.symbols)})
        self.names = self.symbols | self.functions | self.derived
        self.small_parameter = scale_of(self.model.deterioration, first=theta)

    def quantity(self, word: str, rest: str, context: Context) -> Mark | None:
        return Mark(word) if word in QUANTITIES and not rest else None

    def chooses(self, word: str) -> bool:
        return word == PAY

    def read_choices(self, text: str, earlier: Choices, context: Context) -> Choices:
        name = read_name(text)
        if (date := name if name in PAYMENTS else context.aliases.get(name)) not in PAYMENTS:
            raise InputError(f"`pay` takes M1 or M2, not {shorten(text)}")
        return paying(date)

    def read_root(self, text: str) -> str:
        return read_name(text)

    def read_formula(self, text: str, meanings: Mapping[str, Expr]) -> Expr:
        called = {canonical(name) for name in _CALL.findall(text)} - self.symbols
        letters = {name: meaning for name, meaning in meanings.items() if name not in called}
        functions = dict.fromkeys(called & meanings.keys())
        if any(re.search(rf"\b{name}\b(?!\s*\()", text) for name in functions):
            letters, functions = dict(meanings), {}
        return Scope(letters, functions, ()).read(text)

    def named_conditions(self, text: str) -> tuple[Relation, ...]:
        return ORDERINGS.get(re.sub(r"ordering|[() ]", "", text), ())

    def role(self, mark: Mark) -> Role:
        if mark.quantity.endswith("_ode"):
            return Role(Kind.ODE, (t1,), "I")
        kind = Kind.DERIVATIVE if mark.quantity in ("slope", "curvature") else Kind.VALUE
        return Role(kind, (t if mark.quantity in ("demand", "inventory") else t1,))

    def is_another_value(self, statement: Statement) -> bool:
        """Such as the I(T) in a claim on the order level."""
        label, mark = statement.label, statement.mark
        if label is None or mark is None or mark.quantity != "order_level":
            return False
        (word, *others) = label.letters
        if others or word.name != "I" or len(label.arguments) != 1:
            return False
        given = lone_name(label.arguments[0])
        is_a_time = given is None or statement.meant(given.name) in _TIMES
        return is_a_time and statement.names.last_defining(word) is None

    def at_root(self, name: str, mark: Mark) -> str | None:
        return t1.name if name == mark.root else None

    def meaning(self, name: str, word: Word, statement: Statement) -> Expr | Operator | None:
        model = self.model
        is_rate = name == "theta" and model.deterioration.has(t) and theta not in model.symbols
        if name in self.symbols and not word.primes and not is_rate:
            if name not in ("D", "I") or word.font == "italic":
                return symbol(name)
            return self._parameter_or_function(name, word, statement)
        if name in self.functions and (function := self.definition(name, word)):
            return Operator(function.operator(word, self.decisions).call)
        return None

    def _parameter_or_function(
        self, name: str, word: Word, statement: Statement
    ) -> Expr | Operator:
        """Beside a scenario's parameter D, only a D(t) with one letter is the paper's function."""
        uses = uses_in(statement.tree).get(word.name, set())
        own = statement.reader.manuscript.every_definition.get(name, ())
        is_function = any(e.heading and e.heading.formals for e in own)
        doubt = Doubt(f"{name} as the function before every bracket", r"write a product with \cdot")
        takes_all = is_function and uses - {Use.ALONE, Use.CALL} and statement.doubts(doubt)
        function = self.definition(name, word)
        assert function is not None
        return Operator(
            function.operator(word, self.decisions).call,
            lambda given: bool(takes_all) or given[0].is_Atom,
            symbol(name),
        )

    def definition(self, name: str, word: Word) -> Definition | None:
        functions = self.derivation.functions
        if name == "S":
            return Definition((), functions["I"].expr.xreplace({t: S.Zero}))
        if name not in functions or (word.font == "italic" and name in self.symbols):
            return None
        return _in_time(functions[name])

    def is_given(self, relation: Relation) -> bool:
        return relation == (I(t1), "=", S.Zero)

    def territory(self, claim: Claim) -> Branches:
        return Branches(claim, self.derivation, self.scenario)

    def identifier(self, reader: Reader) -> Identifier:
        return PaperIdentifier(reader, self.derivation, self.scenario)

    def typesetter(self, spellings: Mapping[str, str]) -> Typesetter:
        return Typesetter(SPELLINGS | dict(spellings), STYLE)

    def mistakable(self, name: str | None) -> tuple[Iterable[Expr], bool]:
        """A time for a time, and a price or a rate for another."""
        if name is None or name in _TIMES:
            return map(symbol, _TIMES), True
        return (symbol(other) for other in PARAMETERS if other not in _TIMES), False

    def counterexample(self, plain: Counterexample, choices: Choices) -> Counterexample:
        names = [*(name for name in PARAMETERS if name in plain.parameters), *plain.parameters]
        parameters = {name: plain.parameters[name] for name in names}
        values = plain.functions, plain.printed, plain.derived
        return PaperCounterexample(parameters, *values, pay_of(choices))
