"""Formulas as vectorised NumPy functions, in the stable forms that the solvers use."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sympy import Dummy, Expr, Symbol, preorder_traversal

from ramp_sym.numeric.batch import load
from ramp_sym.numeric.graph import Node, Routine, state
from ramp_sym.numeric.lowering import Lowering
from ramp_sym.numeric.shortcuts import reuse_exponentials
from ramp_sym.numeric.stable import stable
from ramp_sym.numeric.targets import render
from ramp_sym.numeric.targets.numpy import NumpyPrinter
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.roots import Root


def compiled(
    outputs: Sequence[Node], names: Sequence[str], roots: Sequence[tuple[Routine, Routine]] = ()
) -> Callable[..., list[Any]]:
    """A function of one dictionary of arrays: the parameters by name, and `_x0` for x[0].

    Each of the `roots`, a bracket and an equation, sets an entry of the array `root` first.
    """
    tables = {"outputs": [reuse_exponentials(Routine(tuple(outputs)))]}
    tables |= {"bracket": [r for r, _ in roots], "equation": [r for _, r in roots]}
    fields = {name: f"a{index}" for index, name in enumerate(names)}
    printer = NumpyPrinter(fields, tables)
    module = load(render("numpy/function.jinja", printer=printer, unknowns=len(roots)), "formula")
    return lambda values: module.evaluate(
        {fields.get(k, k): v for k, v in values.items()}, len(outputs)
    )


def _innermost_root(expr: Expr) -> Expr | None:
    roots = (node for node in preorder_traversal(expr) if isinstance(node, Root))
    return next((root for root in roots if not any(part.has(Root) for part in root.args)), None)


def numpy_function(expr: Expr, symbols: Sequence[Symbol]) -> Callable[..., Any]:
    """The expression as a function of the symbols, in this order. Arguments are broadcast.

    Give it with its integrals undone: a closed form divides by rates, which may be 0.
    """
    if missing := sorted(map(str, free_symbols(expr) - set(symbols))):
        raise ValueError(f"{', '.join(missing)} would have no value")
    names = [f"v{index}" for index in range(len(symbols))]
    values = {x: Node("parameter", label=name) for x, name in zip(symbols, names, strict=True)}
    roots: list[tuple[Routine, Routine]] = []
    while (root := _innermost_root(expr)) is not None:
        equation, x, low, high = root.args
        found = Dummy(real=True)
        values[found] = state("root", len(roots))
        equation, lower = substitute(equation, {x: found}), Lowering(values)
        parts = ((low, high), (equation, differentiate(equation, found)))
        bracket, curve = (Routine(tuple(lower(stable(g)) for g in pair)) for pair in parts)
        roots.append((bracket, curve))
        expr = expr.xreplace({root: found})
    evaluate = compiled([Lowering(values)(stable(expr))], names, roots)

    def function(*arrays: Any) -> Any:
        return evaluate(dict(zip(names, (np.asarray(a, float) for a in arrays), strict=True)))[0]

    return function
