"""C99: one scenario for each call, with no allocation and no global state."""

import re
from collections.abc import Iterator, Mapping
from typing import ClassVar

from ramp_sym.numeric.graph import Routine
from ramp_sym.numeric.targets.printer import Printer

_KEYWORDS = """alignas alignof asm auto bool break case char const constexpr continue default do
    double else enum extern false float for goto if inline int long nullptr register restrict return
    short signed sizeof static static_assert struct switch thread_local true typedef typeof union
    unsigned void volatile while"""
_MACROS = (
    "NAN INFINITY NULL EOF errno linux unix i386 stdin stdout stderr math_errhandling MAXFLOAT"
)


class CPrinter(Printer):
    reserved = frozenset(f"{_KEYWORDS} {_MACROS}".split())
    leaves: ClassVar[Mapping[str, str]] = {
        "parameter": "s->p.{}",
        "payment": "s->{}",
        "constant": "constant_{}(s)",
        "pi": "3.141592653589793",
        "infinity": "INFINITY",
    }
    calls: ClassVar[Mapping[str, str]] = {"abs": "fabs({})"}

    def is_reserved(self, name: str) -> bool:
        macro = re.fullmatch(r"(M_(E|PI|LN|LOG|SQRT|1_|2_)|FP_|HUGE_|MATH_|RAMP_)\w*(?<!_)", name)
        return super().is_reserved(name) or macro is not None

    def call(self, name: str, arguments: list[str]) -> str:
        if name == "divided":
            return f"divided({len(arguments) - 1}, (double[]){{{', '.join(arguments)}}})"
        return super().call(name, arguments)

    def integral(self, name: str, low: str, high: str, fixed: list[str]) -> str:
        return f"integral({name}, {low}, {high}, (const double[]){{{', '.join(fixed) or '0'}}})"

    def lines(self, routine: Routine) -> Iterator[str]:
        assignments, outputs = self.statements(routine)
        body = [f"const double {name} = {value};" for name, value in assignments]
        if routine.name.startswith("integrand"):
            head, inputs = f"double {routine.name}(double x, const double *w)", ["x", "w"]
            body = [re.sub(r"\bw(\d+)", r"w[\1]", s) for s in (*body, f"return {outputs[0]};")]
        elif routine.name.startswith("constant"):
            head, inputs = f"inline double {routine.name}(ramp_scenario *s)", ["s"]
            slot = routine.name.removeprefix("constant_")
            known = f"if (s->known[{slot}]) return s->constant[{slot}];"
            body = [
                known,
                *body,
                f"s->known[{slot}] = 1;",
                f"return s->constant[{slot}] = {outputs[0]};",
            ]
        else:
            arguments = "".join(f"double {name}, " for name in routine.arguments)
            head, inputs = (
                f"void {routine.name}(ramp_scenario *s, {arguments}double *out)",
                ["s", *routine.arguments],
            )
            results = [f"out[{index}] = {output};" for index, output in enumerate(outputs)]
            if cut := self.sign_known_after(routine):
                body[cut:cut] = [*results[:4], "if (out[2] >= 0 || out[3] <= 0) return;"]
            body += results[4 if cut else 0 :]
        unused = [name for name in inputs if not re.search(rf"(?<![.\w]){name}\b", " ".join(body))]
        if routine.about:
            yield f"// {routine.about}"
        yield from (f"static {head}", "{")
        yield from (f"    {line}" for line in (*(f"(void){name};" for name in unused), *body))
        yield "}"
