"""A tree as LaTeX, in one of the many ways that authors write it, but never ambiguously."""

import re

from random_text.alphabet import FUNCTIONS_BY_DEFAULT, SPELLINGS
from random_text.macros import Macros
from random_text.tree import call, letter, subtrees

_BRACKETS = (
    *[("(", ")")] * 5,
    *[(r"\left(", r"\right)")] * 3,
    (r"\bigl(", r"\bigr)"),
    (r"\Big(", r"\Big)"),
    (r"\biggl(", r"\biggr)"),
)
_GROUPS = (*_BRACKETS, ("[", "]"), (r"\left[", r"\right]"), (r"\left\{", r"\right\}"))
_SIGNS = {"<=": (r"\le", r"\leq", r"\leqslant", "≤"), ">=": (r"\ge", r"\geq", "≥")}
_OPEN_ENDED = ("sum", "diff", "at")  # a factor after one of these would seem to be inside it


def joined(*pieces):
    """With a space only where a command would run into a letter."""
    text = ""
    for piece in pieces:
        text += f" {piece}" if piece[:1].isalpha() and re.search(r"\\[A-Za-z]+$", text) else piece
    return text


def at_row_start(text):
    """There, TeX would take a square bracket for an option."""
    return "{}" + text if text.startswith("[") else text


class Printer:
    def __init__(self, rng, claim, decimals):
        self.rng, self.decimals, self.macros = rng, decimals, Macros(rng)
        self.definitions = {definition.name: definition for definition in claim.definitions}
        self.macro_share = self.pick(0, 0, 0.1, 0.25)
        self.editor = self.chance(0.1)  # equation editors brace all that they can
        self.spellings = {name: rng.choice(ways) for name, ways in SPELLINGS.items()}
        self.gap = self.pick(" ", " ", "")
        self.dot = self.pick(r" \cdot ", r"\cdot ", r" \times ")
        self.dot_share = self.pick(0, 0, 0.3, 1)
        self.ln = self.pick(r"\ln", r"\ln", r"\ln", r"\ln", r"\log")
        trees = subtrees(*claim.sides, *(definition.body for definition in claim.definitions))
        self.letters = {tree.label for tree in trees if tree.op == "letter"}
        self.has_letter_d = "d" in self.letters
        self.d = r"\mathrm{d}" if self.has_letter_d else self.pick("d", "d", r"\mathrm{d}")
        self.plain_bars = sum(tree.op in ("abs", "at") for tree in trees) == 1

    def pick(self, *options):
        return self.rng.choice(options)

    def chance(self, share):
        return self.rng.random() < share

    def spelled(self, name):
        return self.spellings.get(name, name)

    def filled(self, template, *arguments):
        if self.chance(self.macro_share):
            return self.macros.with_arguments(template, *arguments)
        return re.sub(r"#(\d)", lambda found: arguments[int(found[1]) - 1], template)

    def bracketed(self, text, kinds=_GROUPS):
        opening, closing = self.rng.choice(kinds)
        if self.editor:
            return f"\\left( {{{text}}} \\right)"
        return self.filled(f"{opening}#1{closing}", text)

    def script(self, text):
        is_short = len(text) == 1 and text.isascii() and not self.editor and self.chance(0.6)
        return f"{text} " if is_short else f"{{{text}}}"

    def __call__(self, tree):
        """The tree, where nothing follows it but a sign or the end of a group."""
        if tree.op in ("add", "neg"):
            text = self.gap.join(self.terms(tree))
        elif tree.op == "div" and self.chance(0.2):
            text = self.slash(*tree.args)
        elif tree.op in ("ln", "sin", "cos") and tree.args[0].op == "letter" and self.chance(0.5):
            text = f"{self.function(tree.op)} {self(tree.args[0])}"
        else:
            return self.closed(tree)
        return self.macros.standing_for(text) if self.chance(self.macro_share / 2) else text

    def terms(self, tree):
        """With their signs, so that a line may be broken between any two."""
        texts = []
        for term in tree.args if tree.op == "add" else [tree]:
            sign = "-" if term.op == "neg" else "+" if texts else ""
            size = term.args[0] if term.op == "neg" else term
            text = self.bracketed(self(size)) if size.op == "add" else self(size)
            texts.append(f"{sign}{self.gap}{text}" if sign else text)
        return texts

    def closed(self, tree):
        text = getattr(self, f"write_{tree.op}")(tree, *tree.args)
        is_whole = tree.op != "cases" and self.chance(self.macro_share / 2)
        return self.macros.standing_for(text) if is_whole else text

    def factor(self, tree, is_last):
        if tree.op in ("add", "neg") or (tree.op in _OPEN_ENDED and not is_last):
            return self.bracketed(self(tree))
        return self.closed(tree)

    def slash(self, above, below):
        is_whole = below.op == "num" and below.label.denominator == 1
        is_single = is_whole or below.op in ("letter", "sqrt")
        under = self.closed(below) if is_single else self.bracketed(self(below), _BRACKETS)
        if any(tree.op in (*_OPEN_ENDED, "int") for tree in subtrees(above)):
            return f"{self.bracketed(self(above))}/{under}"
        return f"{self.factor(above, is_last=False)}/{under}"

    def fraction(self, above, below):
        ways = (r"\frac{#1}{#2}",) * 5 + (
            r"\dfrac{#1}{#2}",
            r"\tfrac{#1}{#2}",
            r"{{#1} \over {#2}}",
        )
        return self.filled(self.rng.choice(ways), above, below)

    def function(self, op):
        return self.ln if op == "ln" else f"\\{op}"

    def relation(self, relation):
        sign = self.rng.choice(_SIGNS.get(relation.sign, relation.sign))
        return f"{self(relation.left)} {sign} {self(relation.right)}"

    def write_num(self, tree):
        value = tree.label
        if value.denominator == 1:
            return str(value)
        if self.decimals and value.denominator in (2, 4) and self.chance(0.4):
            return str(float(value))
        if max(value.numerator, value.denominator) < 10 and self.chance(0.2):
            return f"\\frac{value.numerator}{value.denominator} "
        return self.fraction(str(value.numerator), str(value.denominator))

    def write_letter(self, tree):
        return self.spelled(tree.label)

    write_name = write_letter

    def write_mul(self, tree, *factors):
        text = self.factor(factors[0], is_last=False)
        for index, factor in enumerate(factors[1:], 1):
            if _needs_dot(factors[index - 1], factor) or self.chance(self.dot_share):
                between = self.dot
            else:
                between = self.pick("", "", "", " ", " ", r"\,", r"\;")
            text = joined(text, between, self.factor(factor, index == len(factors) - 1))
        return text

    def write_div(self, tree, above, below):
        if self.has_letter_d and all(_first(part) == letter("d") for part in tree.args):
            return self.fraction(*(self.bracketed(self(part)) for part in tree.args))
        return self.fraction(self(above), self(below))

    def write_pow(self, tree, base, exponent):
        if base.op in ("sin", "cos") and exponent.op == "num" and self.chance(0.6):
            argument = self.bracketed(self(base.args[0]), _BRACKETS)
            return f"\\{base.op}^{{{self(exponent)}}}{argument}"
        is_whole = base.op == "num" and base.label.denominator == 1
        is_bare = is_whole or (base.op in ("letter", "name") and base.label not in ("Q*", "HC"))
        text = self.closed(base) if is_bare else self.bracketed(self(base))
        power = f"^{self.script(self(exponent))}"
        return f"{{{{{text}}}{power}}}" if self.editor else text + power

    def write_exp(self, tree, exponent):
        if self.chance(0.25):
            return r"\exp" + self.bracketed(self(exponent))
        e = self.pick("e", "e", "e", r"\mathrm{e}", r"{\rm e}")
        return self.filled(f"{{{e}^{{#1}}}}" if self.editor else f"{e}^{{#1}}", self(exponent))

    def write_ln(self, tree, argument):
        return self.function(tree.op) + self.bracketed(self(argument), _BRACKETS)

    write_sin = write_cos = write_ln

    def write_sqrt(self, tree, argument):
        if self.chance(0.15):
            half = self.pick("1/2", r"\frac{1}{2}")
            return f"{self.bracketed(self(argument))}^{{{half}}}"
        return self.filled(r"\sqrt{#1}", self(argument))

    def write_abs(self, tree, argument):
        ways = (r"\left|#1\right|", r"\lvert #1\rvert ", r"\left\lvert #1\right\rvert ")
        way = "|#1|" if self.plain_bars and self.chance(0.6) else self.rng.choice(ways)
        return self.filled(way, self(argument))

    def write_max(self, tree, *arguments):
        kinds = (*_BRACKETS, *[(r"\{", r"\}"), (r"\left\{", r"\right\}")] * 3)
        opening, closing = self.rng.choice(kinds)
        return self.filled(f"\\{tree.op}{opening}#1, #2{closing}", *map(self, arguments))

    write_min = write_max

    def write_call(self, tree, argument):
        name, primes = tree.label
        if self.definitions[name].indexed:
            return f"{name}_{self.script(self(argument))}"
        marks = self.pick("'" * primes, "^{" + r"\prime" * primes + "}") if primes else ""
        return self.spelled(name) + marks + self.bracketed(self(argument), _BRACKETS[:8])

    def write_diff(self, tree, body):
        variable, order = tree.label
        is_own = body.op == "call" and body.args[0] == letter(variable)
        if is_own and self.chance(0.4):
            return self.write_call(call(body.label[0], *body.args, order), *body.args)
        d, power = self.pick(self.d, self.d, r"\partial"), "" if order == 1 else f"^{order}"
        above, below = d + power, joined(d, self.spelled(variable), power)
        if body.op in ("call", "name") and self.chance(0.7):
            return f"\\frac{{{above} {self.closed(body)}}}{{{below}}}"
        return f"\\frac{{{above}}}{{{below}}}{self.bracketed(self(body))}"

    def write_at(self, tree, body, point):
        where = f"{self.spelled(tree.label)}={self(point)}"
        inside = self.bracketed(self(body)) if body.op == "add" else self(body)
        return f"\\left. {inside} \\right|_{{{where}}}"

    def write_int(self, tree, body, low, high):
        limits = [f"_{self.script(self(low))}", f"^{self.script(self(high))}"]
        sign = self.pick(r"\int", r"\int", r"\int\limits", r"\displaystyle\int")
        inside = self.factor(body, is_last=False) + self.pick(r"\,", r"\,", " ", r"\;")
        differential = joined(self.d, self.spelled(tree.label))
        if self.editor:
            return f"{sign}{''.join(limits)} {{{inside}{differential}}}"
        return f"{sign}{''.join(limits[:: self.pick(1, 1, 1, -1)])} {inside}{differential}"

    def write_sum(self, tree, body, first, last):
        sign = self.pick(r"\sum", r"\sum", r"\sum\limits")
        limits = f"_{{{tree.label}={self(first)}}}^{self.script(self(last))}"
        return f"{sign}{limits} {self.factor(body, is_last=True)}"

    def write_cases(self, tree, *values):
        comma, word = self.pick("", ","), self.pick("", r"\text{if } ", r"\text{for } ")
        rows = r" \\ ".join(
            f"{at_row_start(self(value))}{comma} & "
            + (word + self.relation(when) if when else r"\text{otherwise}")
            for value, when in zip(values, tree.label, strict=True)
        )
        if self.chance(0.25):
            return f"\\left\\{{ \\begin{{array}}{{ll}} {rows} \\end{{array}} \\right."
        return f"\\begin{{cases}} {rows} \\end{{cases}}"


def _first(tree):
    return _first(tree.args[0]) if tree.op in ("mul", "pow", "add") else tree


def _needs_dot(before, after):
    """Whether side by side they would read as one number, a function's value or a differential."""
    start, stem = after.args[0] if after.op == "pow" else after, _first(before)
    if start.op == "num" or (before.op == "num" and start.op == "div"):
        return True
    may_be_bracketed = start.op not in ("letter", "name", "call") or start.label in ("Q*", "HC")
    is_function = stem.op == "letter" and stem.label in FUNCTIONS_BY_DEFAULT
    return is_function and may_be_bracketed and (after.op != "exp")
