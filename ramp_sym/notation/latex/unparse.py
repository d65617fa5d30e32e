"""A syntax tree as LaTeX again, on one line and with the author's order, brackets and letters."""

import re
from collections.abc import Callable
from math import isqrt

from ramp_sym.notation.latex.numerals import numeral_tex
from ramp_sym.notation.latex.syntax import Node

RELATION_TEX = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "in": r"\in", "~": r"\approx"}
_TALL = (
    "fraction",
    "integral",
    "antiderivative",
    "summation",
    "product",
    "derivative",
    "cases",
    "binomial",
    "determinant",
)


def unparse(node: Node, decorate: Callable[[Node, str], str] = lambda _, tex: tex) -> str:
    """`decorate` may wrap the text of any node, to highlight it."""
    parts = [unparse(child, decorate) for child in node.children]
    own = [word.tex + "'" * word.primes for word in node.words]
    return decorate(node, _join(node, parts, own))


def _join(node: Node, parts: list[str], own: list[str]) -> str:
    match node.kind:
        case "statement":
            return r", \quad ".join(parts)
        case "chain":
            signs = [RELATION_TEX.get(word.name, word.name) for word in node.words]
            return parts[0] + "".join(f" {s} {p}" for s, p in zip(signs, parts[1:], strict=True))
        case "sum":
            return " ".join([re.sub("^- ", "-", parts[0]), *parts[1:]])
        case "term":
            text = " ".join(own)
            for before, part in zip((None, *node.children), parts, strict=False):
                text += part if before and before.kind == "name" and part[0] == "(" else f" {part}"
            return text.strip()
        case "number":
            return numeral_tex(node.words[0])
        case "function" if parts:
            return f"{own[0]}{{{parts[0]}}}"
        case "binomial":
            return rf"\binom{{{parts[0]}}}{{{parts[1]}}}"
        case "determinant":
            size = isqrt(len(parts))
            rows = (" & ".join(parts[i : i + size]) for i in range(0, len(parts), size))
            return r"\begin{vmatrix} " + r" \\ ".join(rows) + r" \end{vmatrix}"
        case "power" if node.children[1].kind == "mark":
            return "".join(parts)
        case "power":
            is_starred = node.children[0].kind == "name" and "^" in parts[0]
            return f"{{{parts[0]}}}^{{{parts[1]}}}" if is_starred else f"{parts[0]}^{{{parts[1]}}}"
        case "at":
            closed = {"bracket": parts[0], "at": rf"\left. {parts[0]} \right|"}
            subject = closed.get(node.children[0].kind, rf"{parts[0]}\big|")
            return f"{subject}_{{{own[0]} = {parts[1]}}}" + "".join(f"^{{{p}}}" for p in parts[2:])
        case "bracket":
            left, right = own
            if left in ".|" or any(inner.kind in _TALL for inner in node.walk()):
                return rf"\left{left} {', '.join(parts)} \right{'|' if left == '.' else right}"
            return f"{left}{', '.join(parts)}{right}"
        case "fraction":
            return rf"\frac{{{parts[0]}}}{{{parts[1]}}}"
        case "root":
            return r"\sqrt" + ("" if parts[0] == "2" else f"[{parts[0]}]") + f"{{{parts[1]}}}"
        case "integral":
            return rf"\int_{{{parts[0]}}}^{{{parts[1]}}} {''.join(parts[2:])} \,d{own[-1]}"
        case "antiderivative":
            return rf"\int {parts[0]} \,d{own[-1]}"
        case "summation" | "product":
            sign = r"\sum" if node.kind == "summation" else r"\prod"
            return rf"{sign}_{{{own[0]} = {parts[0]}}}^{{{parts[1]}}} {''.join(parts[2:])}"
        case "limit":
            side = "".join(f"^{{{sign}}}" for sign in own[1:])
            return rf"\lim_{{{own[0]} \to {parts[0]}{side}}} {''.join(parts[1:])}"
        case "derivative" if node.words[0].font == "prime":
            return parts[0] + "'" * len(own)
        case "derivative":
            d = r"\partial " if node.words[0].font == "partial" else "d"
            order = f"^{len(own)}" if len(own) > 1 else ""
            below = f"{d}{own[0]}{order}" if len(set(own)) == 1 else " ".join(d + v for v in own)
            return rf"\frac{{{d.strip()}{order} {''.join(parts)}}}{{{below}}}"
        case "cases":
            return r"\begin{cases} " + r" \\ ".join(parts) + r" \end{cases}"
        case "row":
            return f"{parts[0]}, & " + (parts[1] if len(parts) > 1 else r"\text{otherwise}")
    return " ".join(own + parts)
