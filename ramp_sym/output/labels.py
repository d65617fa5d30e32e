"""What stands around a model's formulas: their left sides, and names for cases."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, count
from math import isqrt
from string import ascii_lowercase

from sympy import Expr, Symbol

from ramp_sym.audit.marks import CURVATURE, HESSIAN, ODE, SLOPE, Mark
from ramp_sym.audit.model_file import stationary
from ramp_sym.audit.model_file.quantities import Quantity
from ramp_sym.model.model import OBJECTIVE, Model, t
from ramp_sym.notation.names import name_tex
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.output.style import vocabulary_of
from ramp_sym.proof.functions import symbol

_LONGEST_NAME = 20  # a document gives a longer one by its initials
_SMALL_WORDS = ("a", "at", "by", "for", "in", "of", "on", "per", "the", "to")


def objective_symbol(model: Model) -> Symbol:
    """Its name in the model, or one that the model does not use."""
    if model.objective.is_Symbol and model.objective.name in model.quantities:
        return model.objective
    return symbol(OBJECTIVE)


def derivative_tex(name: str, variables: Sequence[str], is_partial: bool) -> str:
    """All in LaTeX already."""
    d = r"\partial " if is_partial else "d"
    if len(variables) == 1:
        return rf"\frac{{{d.strip()} {name}}}{{{d}{variables[0]}}}"
    x, y = variables
    below = f"{d}{x}^2" if x == y else rf"{d}{x}\,{d}{y}"
    return rf"\frac{{{d.strip()}^2 {name}}}{{{below}}}"


def label_of(quantity: Quantity) -> str:
    """The left side of a quantity that stands alone."""
    model, mark = quantity.model, quantity.mark
    typeset = vocabulary_of(model).typeset
    objective = typeset(objective_symbol(model))
    if mark.quantity == HESSIAN:
        return r"\mathrm{hessian}"
    if mark.quantity == ODE:
        return derivative_tex(typeset(quantity.formula), [t.name], is_partial=False)
    if quantity.is_derivative:
        variables = [typeset(x) for x in variables_of(mark)[0]]
        return derivative_tex(objective, variables, len(model.continuous) > 1)
    return objective if mark.quantity == OBJECTIVE else typeset(quantity.formula)


def variables_of(mark: Mark) -> list[tuple[Symbol, ...]]:
    """What a quantity is differentiated in: once for each entry of a Hessian, else just once."""
    xs = [symbol(name) for name in mark.arguments]
    if mark.quantity == HESSIAN:
        return [tuple(sorted((x, y), key=xs.index)) for x in xs for y in xs]
    if mark.quantity == CURVATURE:
        return [(xs[0], xs[-1])]
    return [{SLOPE: tuple(xs), ODE: (t,)}.get(mark.quantity, ())]


def determinant(entries: Sequence[Expr]) -> Expr:
    """Of a square matrix, given row by row. Each entry stays as it is."""
    size = isqrt(len(entries))
    return stationary.determinant([entries[row * size : (row + 1) * size] for row in range(size)])


class Labels:
    """The names that a document adds to a model's own: for cases, derivatives and long names."""

    def __init__(self, model: Model) -> None:
        self._model, self._style = model, vocabulary_of(model).typeset.style
        self._origins: dict[str, str] = {}
        self._taken = {name.replace("_", "") for name in model.names}
        long = sorted(name for name in model.names if len(name) > _LONGEST_NAME)
        self.initials = {name: self._initials(name) for name in long}
        self._spellings = {name: name_tex(short) for name, short in self.initials.items()}
        self._typeset = Typesetter(dict(self._spellings), self._style)
        self.gradient = self._free_letter("GFJKLUVW")
        self.hessian = self._free_letter("HKJLVWUF")
        self.determinant = self._added(self._free_letter(("Delta", "Lambda", "Omega", "Xi")))
        self._multiplier = self._free_letter(("lambda", "nu", "mu", "kappa", "xi"))

    def _initials(self, name: str) -> str:
        words = re.findall(r"[A-Z]?[a-z]+|[A-Z]", name)
        letters = "".join(word[0] for word in words if word not in _SMALL_WORDS) or name[0]
        stem = (letters if letters[1:] else name[0] + words[0][-1])[:4].upper()
        options = (stem + "X" * extra for extra in count())
        self._taken.add(short := next(word for word in options if word not in self._taken))
        return short

    def _free_letter(self, letters: Iterable[str]) -> str:
        """One that begins no name of the model; if there is none, a word."""
        words = chain(letters, (f"deriv{letter}" for letter in ascii_lowercase))
        free = next(w for w in words if not any(name.startswith(w) for name in self._taken))
        self._taken.add(free)
        return free

    def _added(self, stem: str, index: str = "") -> Symbol:
        tex = self._typeset.name(stem)
        if index:
            # A name that has a subscript takes the index into it.
            own = re.fullmatch(r"(.*[^\\])_(?:\{(.*)\}|(.))", tex)
            tex = f"{own[1]}_{{{own[2] or own[3]},{index}}}" if own else f"{tex}_{{{index}}}"
        self._spellings[name := f"{stem}#{index}"] = tex
        self._origins[name] = stem
        return symbol(name)

    def case(self, name: Symbol, number: int) -> Symbol:
        """Q_2 for the second case of Q; or Q_{0,2} where the model has a Q_1 of its own."""
        stem = self.initials.get(name.name, name.name).replace("_", "")
        is_taken = any(re.fullmatch(rf"{stem}\d+", other) for other in self._taken)
        return self._added(name.name, f"0,{number}" if is_taken else str(number))

    def derivative(self, *variables: Symbol) -> Symbol:
        """Of the objective, in one decision or two."""
        ordered = sorted(variables, key=self._model.continuous.index)
        index = ",".join(map(self._typeset, ordered))
        return self._added(self.hessian if variables[1:] else self.gradient, index)

    def multipliers(self, count: int) -> list[Symbol]:
        """Lagrange's, for this many equalities."""
        indices = map(str, range(1, count + 1)) if count != 1 else [""]
        return [self._added(self._multiplier, index) for index in indices]

    def tex(self, left: Expr) -> str:
        return self._spellings.get(str(left)) or self._typeset(left)

    def typesetter(self) -> Typesetter:
        """One that sets each case of a cost where it would set the cost."""
        style = self._style
        added = {name for name, stem in self._origins.items() if stem in style.costs}
        costs = [
            name
            for cost in style.costs
            for name in (cost, *(case for case, stem in self._origins.items() if stem == cost))
        ]
        times = (*style.times, *(name for name in self._origins if name not in added))
        return Typesetter(self._spellings, replace(style, costs=tuple(costs), times=times))
