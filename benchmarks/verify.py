"""`ramp-sym verify` from a cold start, beside `import sympy` and beside `simplify`."""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sympy

from ramp_sym.audit.manuscript import read_manuscript_file
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.statement import Statement
from ramp_sym.bundled import PAPER_EQUATIONS
from ramp_sym.paper.audit.subject import Paper
from ramp_sym.proof.budget import OutOfTime, time_limit

ROUNDS = 3
SIMPLIFY_LIMIT = 10  # seconds for one formula


def timed(commands):
    """The least time of each command, in new processes and interleaved."""
    best = dict.fromkeys(commands, float("inf"))
    for _ in range(ROUNDS):
        for name, arguments in commands.items():
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def identities(count):
    """All different, so that nothing is answered from a cache."""
    return "".join(
        "% ramp-sym: identity\n"
        rf"\[ \int_0^u \int_0^t f(x) e^{{{n} a x}} dx\,dt"
        rf" = \int_0^u (u - x) f(x) e^{{{n} a x}} dx \]"
        "\n"
        for n in range(1, count + 1)
    )


def with_simplify():
    """How many of the same comparisons `simplify` reduces to 0. It cannot refute any."""
    manuscript = read_manuscript_file(PAPER_EQUATIONS, Paper())
    reader, proved = Reader(manuscript), 0
    start = time.perf_counter()
    for equation in (equation for equation in manuscript.equations if equation.mark):
        pairs = Claim(Statement(reader, equation, equation.mark)).obligations
        try:
            with time_limit(SIMPLIFY_LIMIT):
                proved += all(sympy.simplify(pair.printed - pair.expected) == 0 for pair in pairs)
        except OutOfTime:
            pass
    return proved, time.perf_counter() - start


def main():
    verify = ["-m", "ramp_sym", "verify"]
    with tempfile.TemporaryDirectory() as folder:
        texts = {f"{n} identities": identities(n) for n in (40, 400)}
        texts["the paper, unmarked"] = re.sub("% ramp-sym:.*", "", PAPER_EQUATIONS.read_text())
        commands = {
            "import sympy": ["-c", "import sympy"],
            "the paper's formulas": [*verify, str(PAPER_EQUATIONS)],
            "the whole audit": verify,
        }
        for index, (name, text) in enumerate(texts.items()):
            Path(folder, f"{index}.tex").write_text(text)
            commands[name] = [*verify, str(Path(folder, f"{index}.tex"))]
        times = timed(commands)
    for name, seconds in times.items():
        print(f"{name:22}{seconds:7.2f} s {seconds / times['import sympy']:6.1f} × import sympy")
    found = subprocess.run(
        [sys.executable, *commands["the paper's formulas"]], capture_output=True, text=True
    )
    print("\nramp-sym:", re.search("Equations: (.*)", found.stdout)[1])
    if "--quick" not in sys.argv:
        proved, seconds = with_simplify()
        ratio = seconds / times["import sympy"]
        print(f"simplify: {proved} proved in {seconds:.0f} s, {ratio:.0f} × import sympy")


if __name__ == "__main__":
    main()
