"""What the paper assumes, claims and reports: derivations/statements.toml."""

import tomllib
from collections.abc import Iterable
from functools import cache
from typing import Any

from sympy import Expr

from ramp_sym.bundled import PAPER_STATEMENTS
from ramp_sym.notation.formula import read_formula, read_relations, symbols_named
from ramp_sym.paper.symbols import PARAMETERS, price
from ramp_sym.proof.order import Relation


@cache
def paper_statements() -> dict[str, Any]:
    return tomllib.loads(PAPER_STATEMENTS.read_text(encoding="utf-8"))


@cache
def formula(text: str) -> Expr:
    names = symbols_named(*PARAMETERS, "t1", "t", "x") | {"price": price}
    return read_formula(text, names, functions=("f", "beta"))


def hypotheses(texts: Iterable[str]) -> list[Relation]:
    return [relation for text in texts for relation in read_relations(text, formula)]
