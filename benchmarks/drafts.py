"""`ramp-sym verify` on unmarked manuscripts, from a cold start, beside `import sympy`.

The aims: 60 equations in at most 20 times the import, and 600 in at most 12 times as long as 60.
"""

import json
import tempfile
from collections import Counter
from pathlib import Path
from string import Template

from timing import cold, fastest

ROUNDS = 3
DEPTH = 200

# Twelve equations. Each item has its own names and numbers, so that no cache answers for the next.
ITEM = Template(r"""
\section{Item $n}
The stock decays, and runs out at the end of the cycle:
\begin{equation} \frac{dI_{$n}(t)}{dt} + $k\theta I_{$n}(t) = -D, \quad 0 \le t \le T,
\end{equation}
with $$I_{$n}(T) = 0$$. The solution is
\begin{equation} I_{$n}(t) = \frac{D}{$k\theta}\left(e^{$k\theta(T-t)} - 1\right), \end{equation}
so the order quantity is
\begin{equation} Q_{$n} = I_{$n}(0) = \frac{D}{$k\theta}\left(e^{$k\theta T} - 1\right).
\end{equation}
The holding cost is
\begin{align}
  H_{$n} &= h\int_0^T I_{$n}(t)\,dt \nonumber\\
    &= \frac{hD}{$k\theta}\int_0^T \left(e^{$k\theta(T-t)} - 1\right)dt \nonumber\\
    &= \frac{hD}{$square\theta^2}\left(e^{$k\theta T} - $k\theta T - 1\right),
\end{align}
and it grows at the rate
\begin{equation} \frac{dH_{$n}}{dT} = \frac{hD}{$k\theta}\left(e^{$k\theta T} - 1\right).
\end{equation}
The present value of a rising outlay is
\begin{equation} V_{$n} = \int_0^T cte^{-$k rt}\,dt
  = \frac{c}{$square r^2}\left[1 - (1 + $k rT)e^{-$k rT}\right]. \end{equation}
Its packaging is bought in lots of size $$y$$, at the annual cost
\begin{equation} C_{$n}(y) = \frac{AD}{y} + (h + $k c)y. \end{equation}
The first-order condition is
\begin{equation} \frac{dC_{$n}(y)}{dy} = -\frac{AD}{y^2} + h + $k c = 0, \end{equation}
whose root is
\begin{equation} y_{$n}^* = \sqrt{\frac{AD}{h + $k c}}. \end{equation}
The least cost is
\begin{equation} C_{$n}(y_{$n}^*) = 2\sqrt{AD(h + $k c)}, \end{equation}
since the cost is convex:
\begin{equation} \frac{d^2C_{$n}(y)}{dy^2} = \frac{2AD}{y^3} > 0. \end{equation}
A lot that is too large costs
\begin{align}
  C_{$n}($k y) &= \frac{AD}{$k y} + $k(h + $k c)y \nonumber\\
    &= \frac{AD + $square(h + $k c)y^2}{$k y}.
\end{align}
""")


def items(equations):
    numbers = range(1, equations // 12 + 1)
    return "".join(ITEM.substitute(n=n, k=n + 1, square=(n + 1) ** 2) for n in numbers)


def definitions(depth):
    """Each uses the last twice, so as a tree the last has 2**depth leaves. A claim needs it."""
    displays = ["u_{1} = a + b"]
    for n in range(2, depth + 1):
        displays.append(rf"u_{{{n}}} = a u_{{{n - 1}}} + \frac{{b}}{{u_{{{n - 1}}}}}")
    last, before = f"u_{{{depth}}}", f"u_{{{depth - 1}}}"
    displays.append(f"{last} {before} = a {before}^2 + b")
    return "".join(f"\\begin{{equation}} {display} \\end{{equation}}\n" for display in displays)


def document(body):
    preamble = "\\documentclass{article}\n\\usepackage{amsmath}\n"
    return f"{preamble}\\begin{{document}}\n{body}\\end{{document}}\n"


def verdicts(output):
    """Shown beside each time, since it is quick to check nothing."""
    counts = Counter(equation["verdict"] for equation in json.loads(output)["equations"])
    return ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common())


def main():
    bodies = {f"{count} equations": items(count) for count in (60, 600)}
    bodies[f"{DEPTH} definitions"] = definitions(DEPTH)
    jobs = {"import sympy": cold("-c", "import sympy")}
    with tempfile.TemporaryDirectory() as folder:
        for index, (name, body) in enumerate(bodies.items()):
            path = Path(folder, f"{index}.tex")
            path.write_text(document(body))
            jobs[name] = cold("-m", "ramp_sym", "verify", path, "--json")
        times, outputs = fastest(jobs, ROUNDS)
    print(f"{'import sympy':17}{times['import sympy']:7.2f} s")
    for name in bodies:
        ratio = times[name] / times["import sympy"]
        print(f"{name:17}{times[name]:7.2f} s {ratio:6.1f} × import   {verdicts(outputs[name])}")
    print(
        f"600 equations take {times['600 equations'] / times['60 equations']:.1f} × as long as 60"
    )


if __name__ == "__main__":
    main()
