"""Expressions as LaTeX, the way an author would set them: see `pieces`."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sympy
from sympy import Expr, Integral, Mul, Pow, Rational, S, Sum

from ramp_sym.notation.names import name_tex
from ramp_sym.notation.term_order import Style, factor_order, is_negative, ordered_terms
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import INDEX, Arbitrary, member_tex
from ramp_sym.proof.integrals import peel
from ramp_sym.proof.order import Relation

# Plain, these letters are a differential and the constants.
_RESERVED = {name: rf"\mathit{{{name}}}" for name in ("d", "e", "pi")}
_FUNCTIONS = {"log": r"\ln", "atan": r"\arctan", "Max": r"\max", "Min": r"\min"}
_FUNCTIONS |= {name: rf"\operatorname{{{name}}}" for name in ("erf", "erfc", "erfi")}
_OPERATORS = {"<": "<", "<=": r"\le", "=": "=", "!=": r"\ne", ">": ">", ">=": r"\ge", "==": "="}
_BRACKETS = (("(", ")"), ("[", "]"), (r"\{", r"\}"))
_WORD = re.compile(r"-?\\math(rm|it)\{[A-Za-z]{2}")  # it needs a space beside it
_WIDEST_FRACTION = 14.0
_ROOM_FOR_BRACKETS = 5.0
_SHORT_BRACKET = 20.0  # one this narrow is broken only as a last resort


class Piece(NamedTuple):
    """Text that cannot be broken, with its width in em and what a break before it would cost."""

    tex: str
    width: float
    penalty: float | None = None
    joint: str = ""  # what to put in front after a break
    tall: bool = False
    level: int = 0  # brackets that close here hold this many others


Pieces = list[Piece]


def _text(tex: str) -> Piece:
    spelt = tex.replace(r"\_", "n")
    scripts = "".join(re.findall(r"_(?:\{[^}]*\}|.)", spelt))
    letters = re.sub(r"\\math(?:it|rm)|\\boldsymbol|\\operatorname|[{}_^ ]", "", spelt)
    letters = re.sub(r"\\(?!ln|sin|cos|tan|max|min|arc)[A-Za-z]+", "m", letters)
    width = sum(0.8 if c.isupper() else 0.4 if c in "()[],'\\" else 0.56 for c in letters)
    return Piece(tex, width - 0.05 * len(scripts))


def tex_width(tex: str) -> float:
    """In em, for a left side or a range: names, signs and fractions of names."""
    part = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
    tex = re.sub(rf"\\frac{part}{part}", lambda sides: max(sides.groups(), key=len), tex)
    tex = re.sub(r"\\(left\.|right|big+[lr])", "", tex)
    return _text(tex).width + 0.7 * len(re.findall(r"[<=+-]|\\[lg]e\b", tex))


def joined(pieces: Iterable[Piece]) -> str:
    return re.sub(r"(?<=[(\[]) | (?=[)\],])", "", " ".join(p.tex for p in pieces if p.tex))


def width_of(pieces: Iterable[Piece]) -> float:
    return sum(piece.width for piece in pieces)


def _solid(tex: str, width: float, inside: Pieces, tall: bool = False) -> Pieces:
    return [Piece(tex, width, tall=tall or any(piece.tall for piece in inside))]


def _bracketed(inside: Pieces) -> Pieces:
    """Brackets of a fixed size, because \\left and \\right cannot span lines."""
    level = max(piece.level for piece in inside)
    tall = any(piece.tall for piece in inside)
    left, right = _BRACKETS[level % 3 if level or not tall else 1]
    size = r"\bigg" if tall else r"\big" if level else ""
    if size:
        left, right = f"{size}l{left}", f"{size}r{right}"
    extra = 1 if width_of(inside) > _SHORT_BRACKET else 40
    deeper = [p if p.penalty is None else p._replace(penalty=2 * p.penalty + extra) for p in inside]
    width = 0.85 if tall else 0.55 if level else 0.4
    return [Piece(left, width), *deeper, Piece(right, width, level=max(level, tall) + 1)]


class Typesetter:
    """Sets expressions. `spellings` has LaTeX for any symbol, and `style` orders the factors."""

    def __init__(
        self,
        spellings: Mapping[str, str] | None = None,
        style: Style | None = None,
        widest: float = math.inf,
    ) -> None:
        self._widest = widest
        self.spellings, self.style = spellings or {}, style or Style()
        self._euler = r"\mathrm{e}" if "e" in self.style.names else "e"
        self._pi = r"\boldsymbol{\pi}" if "pi" in self.style.names else r"\pi"

    def within(self, width: float) -> "Typesetter":
        """One that opens a fraction, a root or an argument that would not fit in such a line."""
        return Typesetter(self.spellings, self.style, width - _ROOM_FOR_BRACKETS)

    def _fits(self, inside: Pieces, script: bool = False) -> bool:
        return script or width_of(inside) <= self._widest

    def name(self, name: str) -> str:
        """The LaTeX of a symbol."""
        if name in self.spellings:
            return self.spellings[name]
        if name in _RESERVED and not (name == "pi" and name in self.style.names):
            return _RESERVED[name]
        return name_tex(name, self.style.names)

    def _order(self, factor: Expr) -> tuple[int, float, object]:
        return factor_order(factor, self.style)

    def __call__(self, expr: Expr | Relation) -> str:
        if isinstance(expr, Relation):
            return f"{self(expr.low)} {_OPERATORS[expr.operator]} {self(expr.high)}"
        if expr.is_Relational:
            return f"{self(expr.lhs)} {_OPERATORS[expr.rel_op]} {self(expr.rhs)}"
        return joined(self.pieces(expr))

    def relations(self, relations: Iterable[Relation]) -> str:
        """Inequalities, run together where one ends as the next begins."""
        text, last = "", None
        for relation in relations:
            start = "" if relation.low == last else (r",\ " if text else "") + self(relation.low)
            text += f"{start} {_OPERATORS[relation.operator]} {self(relation.high)}"
            last = relation.high
        return text

    def bracketed(self, expr: Expr) -> Pieces:
        return _bracketed(self.pieces(expr))

    def pieces(self, expr: Expr, script: bool = False) -> Pieces:
        """The terms in the style's order, with places to break before each term."""
        result: Pieces = []
        for term in ordered_terms(expr, self.style):
            sign = "-" if is_negative(term) else "+"
            if result:
                result.append(Piece(sign, 0.8 if script else 1.25, penalty=0))
            body = self._product(-term if sign == "-" else term, script)
            if not result and sign == "-":
                body[0] = Piece("-" + body[0].tex, body[0].width + 0.8, *body[0][2:])
            result += body
        return result

    def _argument(self, expr: Expr, script: bool) -> Pieces:
        """Under a function, a quotient is one fraction, whatever varies in it."""
        if expr.is_Mul and not is_negative(expr):
            return self._product(expr, script, whole=True)
        return self.pieces(expr, script)

    def _product(self, term: Expr, script: bool, whole: bool = False) -> Pieces:
        number, rest = term.as_coeff_Mul()
        factors = sorted((g for g in Mul.make_args(rest) if g != 1), key=self._order)
        below = [1 / g for g in factors if g.is_Pow and is_negative(g.exp) and g.exp.is_number]
        above = [g for g in factors if 1 / g not in below]
        for root in [g for g in above if g.is_Pow and g.base.is_Integer and g.exp == S.Half]:
            if number.is_Rational and number.q % root.base == 0:  # SymPy holds 1/√2 as √2/2
                above, below = [g for g in above if g != root], [root, *below]
                number *= root.base
        if number.is_Rational and _decimal(number) is None:
            below, number = [sympy.Integer(number.q), *below], sympy.Integer(number.p)
        above = [number, *above] if number != 1 or not above else above
        while below and not self._fits(self._factors(below, script, True), script):
            below.remove(widest := max(below, key=lambda g: width_of(self.pieces(g))))
            base, power = widest.as_base_exp()
            above = [*(g for g in above if g != 1), Pow(base, -power, evaluate=False)]
        if not below:
            return self._factors(above, script, bare=False)
        # What varies, and what is long, stands beside the fraction.
        limit = max(8 if whole else 3, *(self._order(g)[0] for g in below))
        top = [g for g in above if self._order(g)[0] <= limit and not g.has(Integral, Sum)]
        top = [g for g in top if not (g.is_Add and any(piece.tall for piece in self.pieces(g)))]
        while sum(width_of(self.pieces(g)) for g in top) > _WIDEST_FRACTION:
            top.remove(max(top, key=lambda g: width_of(self.pieces(g))))
        beside = [g for g in above if g not in top]
        numerator, denominator = (self._factors(fs or [S.One], script, True) for fs in (top, below))
        width = max(width_of(numerator), width_of(denominator)) + 0.3
        tex = rf"\frac{{{joined(numerator)}}}{{{joined(denominator)}}}"
        return _solid(tex, width, [], tall=not script) + self._factors(beside, script, False, True)

    def _factors(
        self, factors: list[Expr], script: bool, bare: bool, after: bool = False
    ) -> Pieces:
        if bare and len(factors) == 1:
            return self.pieces(factors[0], script)
        result: Pieces = []
        for place, factor in enumerate(factors, start=1):
            body = self._factor(factor, script)
            if isinstance(factor, Sum) and place < len(factors):  # it would take in what follows
                body = _bracketed(body)
            if result or after:
                if body[0].tex[0].isdigit():
                    result.append(Piece(r"\cdot", 0.8))
                else:
                    if any(_WORD.match(piece.tex) for piece in (body[0], *result[-1:])):
                        body = [Piece(r"\,", 0.2), *body]
                    body[0] = body[0]._replace(penalty=6, joint=r"\times")
            result += body
        return result

    def _factor(self, expr: Expr, script: bool) -> Pieces:
        if expr.is_Add or expr.is_Mul or (expr.is_Rational and expr < 0):
            return _bracketed(self.pieces(expr, script))
        if expr.is_Symbol:
            return [_text(self.name(expr.name))]
        if expr in (sympy.E, sympy.pi):
            return [_text(self._euler if expr is sympy.E else self._pi)]
        if expr.is_Rational:
            digits = _decimal(expr)
            return [_text(digits)] if digits else _bracketed(self.pieces(expr, script))
        if isinstance(expr, sympy.exp):
            if not self._fits(self.pieces(expr.exp, script=True), script):
                return self._call(expr, script)
            return self._raised([_text(self._euler)], expr.exp)
        if isinstance(expr, Pow):
            return self._power(expr, script)
        if isinstance(expr, Integral):
            return self._integral(expr)
        if isinstance(expr, Sum):
            return self._sum(expr)
        if isinstance(expr, Cases):
            return self._cases(expr)
        if isinstance(expr, sympy.Abs):
            inside = self.pieces(expr.args[0], script)
            if not self._fits(inside, script):
                return [Piece(r"\bigl|", 0.4), *inside, Piece(r"\bigr|", 0.4)]
            return _solid(rf"\left|{joined(inside)}\right|", width_of(inside) + 0.7, inside)
        if expr.args:
            return self._call(expr, script)
        return [_text(sympy.latex(expr))]

    def _raised(self, base: Pieces, exponent: Expr) -> Pieces:
        script = self.pieces(exponent, script=True)
        last = base[-1]
        raised = last._replace(
            tex=f"{last.tex}^{{{joined(script)}}}", width=last.width + 0.8 * width_of(script)
        )
        return [*base[:-1], raised]

    def _power(self, power: Pow, script: bool) -> Pieces:
        if power.exp == S.Half and self._fits(inside := self.pieces(power.base, script), script):
            return _solid(rf"\sqrt{{{joined(inside)}}}", width_of(inside) + 0.9, inside)
        base = self._factor(power.base, script)
        if isinstance(power.base, Pow | sympy.exp | Integral | Sum | sympy.log):
            base = _bracketed(base)
        return self._raised(base, power.exp)

    def _plain_name(self, stem: str) -> str:
        """A function or a differential, which drops the italics that mark a symbol."""
        spelling = self.spellings.get(stem)
        own = spelling is not None and spelling != rf"\mathit{{{stem}}}"
        return self.spellings[stem] if own else name_tex(stem, self.style.names)

    def _call(self, call: Expr, script: bool) -> Pieces:
        name = type(call).__name__
        if isinstance(call, Arbitrary) and INDEX in call.stem:
            return [_text(member_tex(call.stem, [*map(sympy.latex, call.args)], self._plain_name))]
        if isinstance(call, Arbitrary):
            primes = "'" * (call.order - len(call.places))
            head = call.partials + self._plain_name(call.stem) + primes
        else:
            head = _FUNCTIONS.get(name, f"\\{name}")
        inside = self._argument(call.args[0], script)
        for argument in call.args[1:]:
            inside += [Piece(",", 0.5), *self.pieces(argument, script)]
        body = _bracketed(inside)
        if not self._fits(body, script):
            return [_text(head), *body]
        level = 1 if isinstance(call, Arbitrary) else body[-1].level
        piece = Piece(head + joined(body), _text(head).width + width_of(body))
        return [piece._replace(tall=any(p.tall for p in body), level=level)]

    def _integral(self, integral: Integral) -> Pieces:
        integrand, variable, *ends = peel(integral)
        low, high = (self.pieces(end, script=True) for end in ends)
        width = 1.3 + 0.8 * max(width_of(low), width_of(high))
        head = Piece(rf"\int_{{{joined(low)}}}^{{{joined(high)}}}", width, tall=True)
        body = self.pieces(integrand)
        if integrand.is_Add:
            body = _bracketed(body)
        name = _text(self._plain_name(variable.name))
        return [head, *body, Piece(rf"\,d{name.tex}", name.width + 0.75)]

    def _sum(self, total: Sum) -> Pieces:
        *inner, (index, *ends) = total.limits
        low, high = (self.pieces(end, script=True) for end in ends)
        lower = f"{self._plain_name(index.name)} = {joined(low)}"
        width = max(1.6, 0.8 * max(width_of(low) + 1.4, width_of(high))) + 0.2
        head = Piece(rf"\sum_{{{lower}}}^{{{joined(high)}}}", width, tall=True)
        term = Sum(total.function, *inner) if inner else total.function
        body = self.pieces(term)
        return [head, *(_bracketed(body) if term.is_Add or is_negative(term) else body)]

    def _cases(self, cases: Cases) -> Pieces:
        rows = [(self.pieces(value), self.relations(relations)) for value, relations in cases.rows]
        lines = (f"{joined(value)}, & " + (when or r"\text{otherwise}") for value, when in rows)
        tex = r"\begin{cases} " + r", \\ ".join(lines) + r" \end{cases}"
        return [Piece(tex, 9 + max(width_of(value) for value, _ in rows), tall=True)]


def _decimal(number: Rational) -> str | None:
    """4.5 stays a decimal, as it was typed; 1/2 and 1/3 are fractions."""
    if number.q == 1:
        return str(number.p)
    places = next((n for n in range(1, 400) if 10**n % number.q == 0), None)
    if places is None or (number.q <= 8 and number.q != 5 and abs(number.p) < number.q):
        return None
    digits = str(abs(number.p) * 10**places // number.q).rjust(places + 1, "0")
    return f"{'-' * (number.p < 0)}{digits[:-places]}.{digits[-places:]}"


typeset = Typesetter()


def plain(expr: Expr, decimals: bool = False) -> str:
    """An expression as text for a terminal, in the syntax of scenario files."""
    if expr.is_Relational:
        return f"{plain(expr.lhs)} {expr.rel_op} {plain(expr.rhs)}"
    names = {dummy: sympy.Symbol(dummy.name) for dummy in expr.atoms(sympy.Dummy)}
    if decimals:
        fractions = (n for n in expr.atoms(Rational) if n.q > 1 and _decimal(n))
        names |= {n: sympy.Float(n, 15) for n in fractions}
    return str(sympy.sstr(expr.xreplace(names), full_prec=False))
