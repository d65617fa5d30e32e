"""From a user's SymPy expressions and text to the prover's own terms, and back."""

import re
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import Any

import sympy
from sympy import And, Basic, Dummy, Expr, Integral, Or, Rational, Symbol
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ramp_sym.errors import InputError, located, shorten
from ramp_sym.notation.formula import FUNCTIONS, read_relations
from ramp_sym.notation.model_formula import Scope
from ramp_sym.notation.names import canonical
from ramp_sym.notation.plain_sympy import plain_sympy
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import Arbitrary, arbitrary, symbol
from ramp_sym.proof.order import Relation, related
from ramp_sym.proof.resolution import Unresolved

UNEQUAL = "!="  # the operator of a relation that only rules points out
_BUILT_IN = {*FUNCTIONS, "erf", "abs", "integral", "sum", "min", "max", "cases"}
_WORD = r"(?<![\w.])\d*\.?\d*(?:[eE][+-]?\d+)?([^\W\d_]\w*)'*\s*(\(?)"
_SIGNS = {"positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<=", "zero": "="}


class Translation:
    """Symbols become real ones with no assumptions, and undefined functions arbitrary ones."""

    def __init__(self, inputs: Iterable[Any]) -> None:
        self.originals: dict[Symbol, Symbol] = {}
        self.has_floats = False
        self._own: dict[Symbol, Symbol] = {}
        self._functions: dict[str, Any] = {}
        inputs = list(inputs)
        given = {s for entry in inputs if isinstance(entry, Basic) for s in entry.free_symbols}
        for original in sorted(given, key=sympy.default_sort_key):
            self._symbol(original)
        words = [w for entry in inputs if isinstance(entry, str) for w in re.findall(_WORD, entry)]
        taken = [s.name for s in self.originals]
        plain = {canonical(name, taken) for name, bracket in words if not bracket} | {*taken}
        plain -= ({"e", "pi"} | _BUILT_IN) - {*taken}
        called = {canonical(name) for name, bracket in words if bracket} - plain - _BUILT_IN
        self._scope = Scope({n: symbol(n) for n in plain}, dict.fromkeys(called - {"e", "pi"}))

    def _symbol(self, original: Basic) -> Symbol:
        if not isinstance(original, Symbol):
            raise InputError(f"{shorten(str(original))} is not a plain symbol")
        if original not in self._own:
            if original.is_real is False or (original.is_complex and not original.is_real):
                raise InputError(f"{original} is declared not to be a real number")
            name = original.name
            while symbol(name) in self.originals:  # two symbols may differ only in assumptions
                name += "'"
            self._own[original] = Dummy(name, real=True) if original.is_Dummy else symbol(name)
            self.originals[self._own[original]] = original
        return self._own[original]

    def expression(self, given: Any, place: str) -> Expr:
        with located(place=place):
            if isinstance(given, str):
                return self._scope.read(given)
            if isinstance(given, Real) and not isinstance(given, bool | Basic):
                given = sympy.sympify(given)
            if not isinstance(given, Expr) or given.is_Matrix:
                raise InputError(f"must be a SymPy expression or text, not {shorten(repr(given))}")
            return self._translated(given)

    def _translated(self, expr: Basic) -> Any:
        if expr.is_Symbol:
            return self._symbol(expr)
        if expr.is_Float:
            self.has_floats = True
            return Rational(str(expr))
        if isinstance(expr, sympy.sign | sympy.Heaviside):
            x, *at_zero = expr.args
            below, middle = (0, *at_zero) if at_zero else (-1, 0)
            return self._translated(sympy.Piecewise((below, x < 0), (1, x > 0), (middle, True)))
        if isinstance(expr, sympy.Piecewise):
            rows = ((self._translated(value), test) for value, test in expr.args)
            return Cases.of((value, when) for value, test in rows for when in self._rows(test))
        if isinstance(expr, sympy.Derivative):
            return self._derivative(expr)
        parts = [self._translated(part) for part in expr.args]
        if isinstance(expr, sympy.Subs):
            return substitute(parts[0], dict(zip(parts[1], parts[2], strict=True)))
        if isinstance(expr, AppliedUndef):
            return self._function(expr)(*parts)
        return expr.func(*parts) if parts else expr

    def _function(self, call: Expr) -> type[Arbitrary]:
        name, kind = call.func.__name__, (call.func, len(call.args))
        if self._functions.setdefault(name, kind) != kind:
            raise InputError(f"{name} names two different functions")
        # Every function that is tried for a counterexample is positive, and not whole.
        if call.is_positive is False or call.is_rational:
            raise Unresolved(f"the assumptions on the function {name} are not supported")
        return arbitrary(name)

    def _derivative(self, derivative: Expr) -> Expr:
        value = self._translated(derivative.expr)
        if any(integral.has(Cases) for integral in value.atoms(Integral)):
            raise Unresolved("a derivative of an integral over cases is not supported")
        for variable, count in derivative.variable_count:
            if not count.is_Integer:
                raise Unresolved("the order of a derivative must be a number")
            x, slot = self._translated(variable), Dummy(real=True)
            if not x.is_Symbol:  # as in the chain rule's Derivative(f(g(x)), g(x))
                value = value.xreplace({x: slot})
            for _ in range(count):
                value = differentiate(value, x if x.is_Symbol else slot)
            value = value.xreplace({slot: x})
        return value

    def _relation(self, relation: Basic) -> Relation:
        if not isinstance(relation, Relational):
            raise InputError(f"expected a relation such as x > 0, not {shorten(str(relation))}")
        left, right = map(self._translated, relation.args)
        return related(left, relation.rel_op.replace("==", "="), right)

    def _rows(self, test: Basic) -> Iterator[tuple[Relation, ...]]:
        """A condition as sets of relations, of which one must hold."""
        split = test.replace(sympy.Ne, lambda a, b: Or(a < b, a > b)).to_nnf(simplify=False)
        split = split.replace(sympy.Ne, lambda a, b: Or(a < b, a > b))
        for row in Or.make_args(sympy.to_dnf(split)):
            if row != sympy.false:
                yield tuple(self._relation(r) for r in And.make_args(row) if r != sympy.true)

    def relations(self, assumption: Any) -> list[Relation]:
        with located(place="assume"):
            if isinstance(assumption, str):
                return read_relations(assumption, self._scope.read)
            if not isinstance(assumption, bool | Basic):
                raise InputError(f"expected a relation, not {shorten(repr(assumption))}")
            if assumption is False or assumption is sympy.false:
                raise Unresolved("an assumption is false, so nothing is claimed")
            parts = (part for part in And.make_args(assumption) if part != sympy.true)
            return [self._relation(part) for part in parts]

    def signs(self, formulas: Iterable[Expr]) -> Iterator[Relation]:
        """What the assumptions of the symbols in these formulas say."""
        used = frozenset().union(*map(free_symbols, formulas))
        for own, original in ((s, o) for s, o in self.originals.items() if s in used):
            known = [sign for name, sign in _SIGNS.items() if original.assumptions0.get(name)]
            if known:
                yield related(own, "=" if original.is_zero else known[0], sympy.S.Zero)
            elif original.is_nonzero:
                yield Relation(own, UNEQUAL, sympy.S.Zero)

    def back(self, expr: Expr) -> Expr:
        """In the user's symbols and functions."""
        if isinstance(expr, Relational):
            return type(expr)(*map(self.back, expr.args), evaluate=False)
        plain = plain_sympy(expr).xreplace(self.originals)
        for name, (function, _) in self._functions.items():
            plain = plain.replace(sympy.Function(name), function)
        return plain
