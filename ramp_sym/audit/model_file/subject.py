"""What a model file's names mean in a manuscript."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr, Symbol

from ramp_sym.audit.definitions import Definition
from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.findings import Counterexample
from ramp_sym.audit.headings import Heading
from ramp_sym.audit.identify import Identifier
from ramp_sym.audit.mark_reading import read_names
from ramp_sym.audit.marks import IDENTITY, LINK, SKIP, Context, Mark
from ramp_sym.audit.model_file.held import Held, released
from ramp_sym.audit.model_file.identify import ModelIdentifier
from ramp_sym.audit.model_file.labels import names_the_optimum
from ramp_sym.audit.model_file.quantities import (
    DERIVATIVES,
    WORDS,
    Quantity,
    claimable,
    read_quantity,
)
from ramp_sym.audit.model_file.territory import Branches, Regions
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.series import scale_of
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.subject import Kind, Role, Subject
from ramp_sym.errors import InputError, shorten
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.equations import affine
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import OBJECTIVE, Choices, t
from ramp_sym.notation.latex.meaning import Operator
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.model_formula import Scope
from ramp_sym.notation.names import canonical
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.proof.functions import Arbitrary, arbitrary, calls_in, symbol
from ramp_sym.proof.order import Relation

_CHOOSE = "choose"


@dataclass(frozen=True)
class ChosenCounterexample(Counterexample):
    choices: Mapping[str, str] = field(default_factory=dict)

    def alternatives(self) -> list[str]:
        return [f"{option} = {alternative}" for option, alternative in self.choices.items()]


_EULER = Doubt("e as Euler's number under an exponent", standing=Standing.EITHER)


class ModelFile(Subject):
    """`typeset` sets the model's formulas."""

    least_change = True

    def __init__(self, instance: Instance, typeset: Typesetter) -> None:
        self.instance, self._typeset, self._branches = instance, typeset, Branches()
        self.model = model = instance.pair.model  # a horizon adds the next cycle's names
        self._variables = {d.name: d.variables for d in model.every_definition if d.variables}
        self._variables |= {level.name: (t,) for level in model.levels}
        self._found = frozenset(u.symbol.name for u in model.unknowns)
        self._inputs = (*(d.symbol for d in model.decisions), *model.parameters)
        self._of_one_cycle = instance.model.names
        self.levels = frozenset(level.name for level in model.levels)
        self.names = model.names | {t.name}
        defined = {d.name for d in model.every_definition if not d.variables}
        self.numbers = self._found | defined
        self.symbols = self.names - defined - {*self._variables, *model.functions}
        # An identity may use f for any function, unless the model has a number of that name.
        self.functions = frozenset({*self._variables, *model.functions, *({"f"} - self.names)})
        self.derived = self.numbers | self._variables.keys() | ({"f"} - self.names)
        self.hiding_constants = self.names & {"e", "pi"}
        self.spelt_out = frozenset(filter(self._is_spelt_out, self.names))
        self.decisions = frozenset(d.symbol for d in instance.model.decisions)
        link = [LINK] if model.horizon else []
        self.mark_words = (*claimable(instance.model), *WORDS, *link, _CHOOSE)
        self.small_parameter = self._scale_of_decay()

    def _is_spelt_out(self, name: str) -> bool:
        """Not where its letters may be a product, or the end of ∫ … t dt."""
        is_product = all(letter in self.symbols | self.numbers for letter in name)
        return len(name) == 1 or not (is_product or (len(name) == 2 and "d" in name))

    def _scale_of_decay(self) -> Symbol | None:
        unfolding = self.instance.derivation.under().unfolding
        for level in self.model.levels:
            for stage in level.stages:
                line = affine(stage.change, arbitrary(level.name)(t))
                rate = unfolding.plain(line[0]) if line and line[0] != 0 else None
                if rate is not None and (scale := scale_of(rate)) in self.model.parameters:
                    return scale
        return None

    # ---- Marks

    def quantity(self, word: str, rest: str, context: Context) -> Mark | None:
        if word in DERIVATIVES and rest:
            names = [context.aliases.get(name, name) for name in read_names(rest, self.names)]
            variables = {*map(symbol, names)}
            if variables <= self.decisions and not variables <= {*self.model.continuous}:
                return Mark(word, arguments=tuple(names))  # it costs only its own equation
        return read_quantity(word, rest, self.instance.model, context)

    def chooses(self, word: str) -> bool:
        return word == _CHOOSE

    def read_choices(self, text: str, earlier: Choices, context: Context) -> Choices:
        pair = r"([^\s,=]+)\s*=\s*([^\s,=]+)"
        if not re.fullmatch(rf"{pair}([\s,]+{pair})*", text):
            raise InputError(f"expected `choose OPTION=ALTERNATIVE`, not {shorten(text)!r}")
        options, chosen = [option.name for option in self.model.options], dict(earlier)
        for written, alternative in re.findall(pair, text):
            if chosen.setdefault(canonical(written, options), alternative) != alternative:
                raise InputError(f"{shorten(written)} is chosen twice")
        return self.model.choices(chosen)

    def _decision(self, root: str) -> str | None:
        """T for T^*; and the only decision, for any other name."""
        decisions = [x.name for x in self.model.continuous]
        name = canonical(root.rstrip("*"), decisions)
        if name in decisions:
            return name
        return decisions[0] if len(decisions) == 1 and root not in self.names else None

    def read_root(self, text: str) -> str:
        roots = read_names(text, self.names)
        if not roots or not all(map(self._decision, roots)):
            listed = ", ".join(f"{x}^*" for x in self.model.continuous) or "the model has none"
            raise InputError(f"`root` takes a continuous decision: {listed}")
        return " ".join(roots)

    def read_formula(self, text: str, meanings: Mapping[str, Expr]) -> Expr:
        called = {canonical(name, self.names) for name in re.findall(r"(\w+)\s*\(", text)}
        constants = {"e", "pi"} - self.names
        others = (called - self.symbols - self.numbers) | self._variables.keys() | constants
        names = {n: g for n, g in meanings.items() if n not in others or g != symbol(n)}
        counts = dict.fromkeys(self.model.functions) | {
            n: len(v) for n, v in self._variables.items()
        }
        return Scope(names | {t.name: t}, counts, self.levels).read(text)

    def advice(self, word: str, rest: str) -> str:
        for option in (option for option in self.model.options if option.name == word):
            alternative = rest if rest in option.names else option.names[0]
            return f"; write `choose {word}={alternative}`"
        if rest and word in self.mark_words:
            return super().advice(word, rest)
        return f"; the quantities are {shorten(', '.join(self.mark_words[:-1]), 150)}"

    def condition_names(self, mark: Mark) -> frozenset[str]:
        return self.symbols | self.numbers | {x.name for x in self.role(mark).variables}

    def _instance_for(self, mark: Mark) -> Instance:
        return self.instance.pair if mark.is_link else self.instance

    def role(self, mark: Mark) -> Role:
        return Quantity(self.model, mark).role

    def own_names(self, mark: Mark) -> frozenset[str]:
        formula = Quantity(self._instance_for(mark).model, mark).formula
        return frozenset({formula.stem if isinstance(formula, Arbitrary) else str(formula)})

    def names_one_value(self, heading: Heading, mark: Mark) -> bool:
        formals = {*(heading.formals or ())}
        if not formals or not formals <= self.names or heading.name.endswith("*"):
            return False
        moving = {x.name for x in self.decisions} | self._found | {t.name}
        is_number = self.role(mark).kind in (Kind.VALUE, Kind.DERIVATIVE, Kind.FIRST_ORDER)
        return is_number and moving.isdisjoint(rests_on(self.model, map(symbol, formals)))

    # ---- Names in formulas

    def at_root(self, name: str, mark: Mark) -> str | None:
        if name in (mark.root or "").split():
            return self._decision(name)
        if not name.endswith("*") or mark.quantity in (IDENTITY, SKIP):
            return None
        # Beside a condition to solve, a star marks the solution.
        is_solved = mark.root or self.role(mark).kind in (Kind.FIRST_ORDER, Kind.UNKNOWN)
        plain = canonical(name[:-1], self.names)
        return plain if is_solved and plain in self.symbols | self.numbers else None

    def _held(self, formula: Expr) -> Expr:
        behind = rests_on(self.model, [formula.func(t) if formula.args else formula])
        rests_on_all = not behind.isdisjoint(self.levels | self._found)
        is_own = behind <= self._of_one_cycle | {t.name}
        inputs = (x for x in self._inputs if not is_own or x.name in self._of_one_cycle)
        return Held.of(formula, tuple(x for x in inputs if rests_on_all or x.name in behind))

    def opened(self, formula: Expr) -> Expr:
        calls = (call for call in calls_in(formula) if call.stem in self._variables)
        numbers = (s for s in formula.free_symbols if s.name in self.numbers)
        return formula.xreplace({part: self._held(part) for part in (*calls, *numbers)})

    def finished(self, formula: Expr) -> Expr:
        return released(formula)

    def _is_redefined(self, name: str, word: Word, statement: Statement) -> bool:
        """Whether an earlier equation has given a name of the model another meaning."""
        equation = statement.names.last_defining(word)
        if equation is None:
            return False
        if equation.mark is None or not equation.is_about_model:
            other = f"{word.tex} as in ({equation.tag})"
            return statement.doubts(Doubt(other, standing=Standing.EITHER))
        if equation.mark.quantity == OBJECTIVE:
            return symbol(name) != self.instance.model.objective
        return equation.mark.name != name

    def meaning(self, name: str, word: Word, statement: Statement) -> Expr | Operator | None:
        is_starred = name.endswith("*") and names_the_optimum(statement)
        if is_starred and (plain := canonical(name[:-1], self.names)) in self.names:
            return self.meaning(plain, replace(word, name=plain), statement)
        if name not in self.names:
            own = (x for x in statement.role.variables if x.name == name and not word.primes)
            return next(own, None)
        may_be_euler = name == "e" and word.font != "italic" and _is_raised(word, statement)
        if may_be_euler and statement.doubts(_EULER):
            return sympy.E
        if self._is_redefined(name, word, statement):
            return None
        if name in self.symbols - self.numbers:
            return None if word.primes else symbol(name)
        if name in self.numbers:
            return self._number(name, word)
        return self._function(name, word)

    def _number(self, name: str, word: Word) -> Operator:
        """Q(T) is Q where Q rests on T. Before any other bracket it is a factor."""
        value = self._held(symbol(name))
        if word.primes:
            if len(self.model.continuous) != 1:
                raise Unreadable(f"{word.tex} is not a function of one variable", word.at)
            value = value.diff(self.model.continuous[0], word.primes)

        def takes(given: list[Expr]) -> bool:
            names = [released(argument) for argument in given]
            if len(names) > 1:
                return all(argument.is_Symbol for argument in names)
            return names[0] in self.decisions and value.has(names[0])

        return Operator(lambda _: value, takes, value)

    def _function(self, name: str, word: Word) -> Operator:
        function, variables = arbitrary(name, word.primes), self._variables.get(name)

        def call(arguments: list[Expr]) -> Expr:
            count = 1 if word.primes else len(variables or arguments)
            if len(arguments) != count or (word.primes and len(variables or "x") != 1):
                raise Unreadable(f"{word.tex} takes {count} argument(s)", word.at)
            return self._held(function(*arguments)) if variables else function(*arguments)

        return Operator(call, alone=call([t]) if variables == (t,) else None)

    def definition(self, name: str, word: Word) -> Definition | None:
        if (variables := self._variables.get(name)) is None:
            return None
        return Definition(variables, self._held(arbitrary(name)(*variables)))

    def is_given(self, relation: Relation) -> bool:
        given = (condition.relation for level in self.model.levels for condition in level.given)
        sides = {relation.low, relation.high}
        return relation.operator == "=" and any(sides == {r.low, r.high} for r in given)

    # ---- Checking and explaining

    def territory(self, claim: Claim) -> Regions:
        return Regions(claim, self._instance_for(claim.mark), self._branches)

    def identifier(self, reader: Reader) -> Identifier:
        return ModelIdentifier(reader, self.instance)

    def typesetter(self, spellings: Mapping[str, str]) -> Typesetter:
        return Typesetter({**self._typeset.spellings, **spellings}, self._typeset.style)

    def mistakable(self, name: str | None) -> tuple[Iterable[Expr], bool]:
        """A time for a time, and any other symbol for another."""
        times = set(self._typeset.style.times)
        is_time = name is None or name in times
        names = (n for n in self.symbols | self.numbers if (n in times) == is_time)
        return [*map(symbol, names), *map(sympy.Integer, () if name else (3, 4, 6))], is_time

    def counterexample(self, plain: Counterexample, choices: Choices) -> Counterexample:
        found = (u.symbol for u in self.model.unknowns)
        order = [x.name for x in (*self._inputs, *found) if x.name in plain.parameters]
        parameters = {name: plain.parameters[name] for name in (*order, *plain.parameters)}
        values = plain.functions, plain.printed, plain.derived
        return ChosenCounterexample(parameters, *values, dict(choices))


def _is_raised(word: Word, statement: Statement) -> bool:
    """Whether the word has an exponent that is no plain number."""
    powers = (node.children for node in statement.chain.walk() if node.kind == "power")
    return any(
        word in base.words and any(node.kind == "name" for node in exponent.walk())
        for base, exponent in powers
    )
