"""C99, which also compiles as C++: one scenario for each call, with no global state."""

import ast
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import ClassVar

from ramp_sym.numeric.graph import Kind, Node, Routine
from ramp_sym.numeric.targets.c.neighbours import exponentials_at_the_end, with_memory
from ramp_sym.numeric.targets.c.search import CSearch
from ramp_sym.numeric.targets.printer import Printer

_KEYWORDS = """alignas alignof asm auto bool break case char const constexpr continue default do
    double else enum extern false float for goto if inline int long nullptr register restrict return
    short signed sizeof static static_assert struct switch thread_local true typedef typeof union
    unsigned void volatile while"""
_MACROS = (
    "NAN INFINITY NULL EOF errno linux unix i386 stdin stdout stderr math_errhandling MAXFLOAT"
)
_OF_CPP = """catch class concept consteval constinit decltype delete explicit export friend mutable
    namespace new noexcept operator private protected public requires template this throw try typeid
    typename using virtual"""


class CPrinter(Printer):
    reserved = frozenset(f"{_KEYWORDS} {_MACROS}".split())
    own_names = frozenset({"parameters", "gradient", "hessian", "ramp_at_point", "ramp_parameters"})
    leaves: ClassVar[Mapping[str, str]] = {
        "parameter": "s->p.{}",
        "state": "s->{}[{}]",
        "constant": "constant_{}(s)",
        "pi": "3.141592653589793",
        "infinity": "INFINITY",
    }
    calls: ClassVar[Mapping[str, str]] = {"abs": "fabs({})"}

    @classmethod
    def is_reserved(cls, name: str) -> bool:
        macro = re.fullmatch(r"(M_(E|PI|LN|LOG|SQRT|1_|2_)|FP_|HUGE_|MATH_|RAMP_)\w*(?<!_)", name)
        return super().is_reserved(name) or macro is not None

    @staticmethod
    def keywords_of_cpp(names: Iterable[str]) -> list[str]:
        """C programs use these names as they are, so only C++ sees them respelt."""
        return sorted(set(names) & set(_OF_CPP.split()))

    @cached_property
    def remembered(self) -> dict[Node, int]:
        return exponentials_at_the_end(self.routines.values())

    def call(self, name: str, arguments: list[str]) -> str:
        if name == "divided":
            return f"divided({len(arguments) - 1}, RAMP_LIST(double, {', '.join(arguments)}))"
        return super().call(name, arguments)

    def reference(self, routine: str | None) -> str:
        return routine or "0"

    def binder(self, op: str, leading: list[str], fixed: list[str]) -> str:
        return f"{op}({', '.join(leading)}, RAMP_LIST(double, {', '.join(fixed) or '0'}))"

    def translated(self, function: ast.FunctionDef) -> str:
        return "\n".join(CSearch().function(function))

    def declared(self, function: ast.FunctionDef) -> str:
        return f"{CSearch().head(function)};"

    def lines(self, name: str, routine: Routine) -> Iterator[str]:
        if routine.kind is Kind.PROBE:
            routine = with_memory(routine, self.remembered)
        assignments, outputs = self.statements(routine)
        body = [f"const double {variable} = {value};" for variable, value in assignments]
        if routine.kind is Kind.INTEGRAND:
            inputs = [*(word for word in routine.arguments if word in ("x", "a", "b")), "w"]
            head = f"double {name}({''.join(f'double {v}, ' for v in inputs[:-1])}const double *w)"
            body = [re.sub(r"\bw(\d+)", r"w[\1]", s) for s in (*body, f"return {outputs[0]};")]
        elif routine.kind is Kind.CONSTANT:
            head, inputs = f"inline double {name}(ramp_state *s)", ["s"]
            slot = self.constants.index(name)
            known = f"if (s->known[{slot}]) return s->constant[{slot}];"
            body = [
                known,
                *body,
                f"s->known[{slot}] = 1;",
                f"return s->constant[{slot}] = {outputs[0]};",
            ]
        else:
            arguments = "".join(f", double {variable}" for variable in routine.arguments)
            head, inputs = f"void {name}(ramp_state *s{arguments})", ["s", *routine.arguments]
            results = [f"s->out[{index}] = {output};" for index, output in enumerate(outputs)]
            if cut := self.sign_known_after(routine):
                body[cut:cut] = [*results[:4], "if (s->out[2] >= 0 || s->out[3] <= 0) return;"]
            body += results[4 if cut else 0 :]
        text = " ".join(body)
        unused = [word for word in inputs if not re.search(rf"(?<![.>\w]){word}\b", text)]
        if name in self.tables["span"]:  # most cells are empty, so a call would be most of the work
            head = f"inline {head}"
        if routine.about:
            yield f"// For {routine.about}."
        yield from (f"static {head}", "{")
        yield from (f"    {line}" for line in (*(f"(void){word};" for word in unused), *body))
        yield "}"
