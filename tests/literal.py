"""A model file taken literally: levels by shooting with `solve_ivp`, integrals by `quad`.

It shares no code with ramp-sym. `evaluate` gives the number for a formula of the engine's.
"""

import ast
import math
from functools import cache, partial

import numpy as np
import sympy
from scipy import integrate, optimize, special

_BUILT_IN = {name: getattr(math, name) for name in ("exp", "log", "sqrt", "sin", "cos", "erf")}
_BUILT_IN |= {"min": min, "max": max, "abs": abs, "pi": math.pi}
_BUILT_IN["integral"] = lambda f, a, b: integrate.quad(
    f, a, b, epsabs=1e-9, epsrel=1e-9, limit=200, full_output=True
)[0]
_BUILT_IN["sum"] = lambda f, a, b: sum(map(f, range(round(a), round(b) + 1)))


class _Binders(ast.NodeTransformer):
    def visit_Call(self, node):
        name, body = node.func.id, ast.unparse(node.args[0])
        parts = [ast.unparse(self.visit(part)) for part in node.args]
        if name in ("integral", "sum"):
            return ast.Name(f"{name}(bind({body!r}, {parts[1]!r}), {parts[2]}, {parts[3]})")
        if name == "cases":
            rows = (f"{v} if {c} else " for c, v in zip(parts[::2], parts[1::2], strict=False))
            return ast.Name(f"({''.join(rows)}{parts[-1]})")
        return ast.Name(f"call({name!r}, {', '.join(parts)})")


@cache
def _compiled(text):
    tree = _Binders().visit(ast.parse(text.replace("^", "**").strip(), mode="eval"))
    return compile(ast.unparse(tree), text, "eval")


class _Scope(dict):
    def __init__(self, model, local):
        super().__init__(local)
        self.model = model
        self["call"] = model.call
        self["bind"] = lambda text, x: lambda value: model(text, **{**local, x: value})

    def __missing__(self, name):
        model = self.model
        if name in model.values:
            return model.values[name]
        if name in model.levels:
            return model.call(name, self["t"])
        return model(model.define[name]) if name in model.define else _BUILT_IN[name]


class Literal:
    """`values` holds parameters and decisions. Levels are listed after those that feed them."""

    def __init__(self, tables, values, guess=1.0):
        self.values, self.levels = dict(values), tables.get("levels", {})
        self.define, self.functions, self.stages = dict(tables.get("define", {})), {}, {}
        for key, text in self.define.items():
            name, _, variables = key.rstrip(")").partition("(")
            if variables:
                self.functions[name] = [v.strip() for v in variables.split(",")], text
        self.unknowns, self.now = tables.get("find", {}), {}
        if self.levels:
            start = [guess] * len(self.levels)
            for name, (low, high) in self.unknowns.items():
                self.values[name] = (self(low) + self(high)) / 2
                start.append(self.values[name])
            found = optimize.root(self._misses, start, tol=1e-9).x
            assert np.allclose(self._misses(found), 0, atol=1e-7)

    def __call__(self, text, /, **local):
        return eval(_compiled(str(text)), {}, _Scope(self, local))

    def call(self, name, *arguments):
        if name in self.functions:
            variables, text = self.functions[name]
            return self(text, **dict(zip(variables, arguments, strict=True)))
        if name not in self.levels:
            return _BUILT_IN[name](*arguments)
        (time,) = arguments
        if (name, time) in self.now:
            return self.now[name, time]
        for start, end, level in self.stages[name]:
            if start <= time <= end:
                return level(time)[0]
        return 0.0

    def _change(self, name, text, time, level):
        self.now = {(name, time): level[0]} if time > self.stages[name][0][0] else {}
        change, self.now = self(text, t=time, **{name: level[0]}), {}
        return [change]

    def _misses(self, trial):
        self.values |= dict(zip(self.unknowns, trial[len(self.levels) :], strict=True))
        for (name, level), value in zip(self.levels.items(), trial, strict=False):
            start = self(level.get("from", 0))
            self.stages[name] = [(start, start, lambda _, value=value: [value])]
            for stage in level["stages"]:
                end, change = self(stage["until"]), partial(self._change, name, stage["change"])
                path = integrate.solve_ivp(
                    change, (start, end), [value], "DOP853", None, True, rtol=1e-10, atol=1e-10
                )
                self.stages[name].append((start, end, path.sol))
                start, value = end, path.y[0, -1]
                value += self(stage.get("jump", 0), t=end, **{name: value})
        given = (text.split("=") for level in self.levels.values() for text in level["given"])
        return [self(left) - self(right) for left, right in given]


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_NUMPY = {"exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "erf": special.erf}
_NUMPY |= {"Add": lambda *a: sum(a), "Mul": lambda *a: math.prod(a), "Pow": np.power}


def holds(relation, values):
    low, high = (evaluate(side, values) for side in relation[::2])
    return {"<": low < high, "<=": low <= high, "=": low == high}[relation[1]]


def _end_of_bracket(end, values):
    pick = {sympy.Min: min, sympy.Max: max}.get(type(end))
    return pick(_end_of_bracket(g, values) for g in end.args) if pick else evaluate(end, values)


def evaluate(expr, values):
    """Of a formula that is smooth under each integral. It knows no min, max or abs."""
    kind = type(expr).__name__
    if expr.is_Symbol:
        return values[expr.name]
    if not expr.args:
        return float(expr)
    if kind == "Cases":
        return next(evaluate(g, values) for g, w in expr.rows if all(holds(r, values) for r in w))
    if kind == "Root":
        equation, x, *ends = expr.args
        ends = (_end_of_bracket(end, values) for end in ends)
        return optimize.brentq(lambda v: evaluate(equation, values | {x.name: v}), *ends)
    if not isinstance(expr, sympy.Integral | sympy.Sum):
        return _NUMPY[kind](*(evaluate(part, values) for part in expr.args))
    *inner, (x, *ends) = expr.limits
    body = expr.func(expr.function, *inner) if inner else expr.function
    low, high = (np.asarray(evaluate(end, values)) for end in ends)
    if kind == "Sum":
        terms = range(round(float(low)), round(float(high)) + 1)
        return sum(evaluate(body, values | {x.name: float(j)}) for j in terms)
    # The nodes get a new first axis, before those of the integrals around this one.
    shape = (-1,) + (1,) * max(map(np.ndim, (low, high, *values.values())))
    points = low + (high - low) * (_NODES.reshape(shape) + 1) / 2
    terms = evaluate(body, values | {x.name: points}) * _WEIGHTS.reshape(shape) * (high - low) / 2
    return terms.sum(axis=0)
