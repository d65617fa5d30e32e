r"""Notation as authors write it. Each expected verdict is a fact of algebra or calculus.

In a line, what stands before each ;; is an earlier, unmarked display.
"""

from random import Random

import pytest
import sympy
from identities import lines
from notations import FALSE_NOTATION, TRUE_NOTATION
from support import check

from ramp_sym.notation.latex.plus_minus import sign_choices
from ramp_sym.notation.latex.reading import read_latex
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import parse
from ramp_sym.notation.latex.tokens import spelled, tokenize
from ramp_sym.notation.latex.unparse import unparse

# Right in one reading, or with what is said of them.
NEVER_REFUTED = r"""
\sum_{i=1}^2 p_i = 1 ;; \sum_{i=1}^2 2 p_i = 2
c_1 = 2 ;; c_2 = 3 ;; \sum_{i=1}^2 c_i = 5
a_{n+1} = a_n + 1 ;; \sum_{i=1}^2 a_i = 2 a_1 + 1
\sum_{i=1}^2 |x_i - 9| = \sum_{i=1}^2 (x_i - 9), \quad x_i > 9
\sum_{i=1}^{2} a_{2i} = a_2 + a_4
\sum_{i=1}^{p} a_i = a_p + \sum_{i=1}^{p-1} a_i
\underbrace{a + b}_{K} + c = K + c
a + \cancel{\epsilon^2} = a
\sum_{i=1}^n c_i = n c_i
\sum_{i=1}^n (x_i - \bar x) = 0
C_j = j^2 ;; C_1 = 7 ;; \sum_{j=1}^2 C_j = 11
\int_0^1 e^{-x} dx = 1 - e^{-x} \Big|_0^1
E(Q - D)^+ - E(D - Q)^+ = Q - \mu
0.25 \cdot 1 = 3 \text{ months}
\frac{12}{4} = 3\%
\pi \approx 3{,}142
\frac13 = 33\%
1200 \text{ per year} = 100 \text{ per month}
\mathbb{E}[X + Y] = \mathbb{E}[X] + \mathbb{E}[Y]
C = \frac{A}{Q} + Q ;; C^{\min} - \sqrt{A} = \sqrt{A}
"""

UNREADABLE = r"""
\frac{\partial}{\partial x_1} \sum_{i=1}^n x_i = 1
g(x_1) = \sum_{i=1}^2 x_i ;; g(0) = x_2
\sum_{i=1}^n g_i(x) = n g_i(x)
x^2 + x \Big|_{x=1}^2 = 4
[a x^2]_0^1 = a
y = x^2 ;; [y]_0^2 = 4
[x]_{x=0}^{t=1} = 1
x^+ = x
[x - y]_{x = y, y = 1} = 0
T.C + 1 = 2
\sum_{i=1}^n x_{imax} = n x_{imax}
\sum_{i=1}^n (a_i + b_i) = \sum_{i=1}^n a_i + b_i
(xy)' = y + x y'
(c)' = 0
\sin(x)' = \cos x
(x^2)'(3) = 6
\begin{vmatrix} a & b \end{vmatrix} = a
\det H = 1
5!! = 15
x != 0
2 + 3 = 5!
(1/2)! = 1
1/2 \div 1/4 = 2
6 \div 2(1 + 2) = 9
a/2b = \frac{a}{2b}
\$5 = \pounds 4
2 \text{ million} = 2000000
2 \underbrace{a + b}_{\text{both}} = 2a + 2b
\frac{\cancel{6}^2}{\cancel{3}} = 2
\dot{m} = 0
\mathbf{1}_{A} = 1
P(D \le Q) = 1
"""


def finding_on(line):
    *earlier, formula = line.split(";;")
    return check("identity", formula, "".join(rf"\[ {display} \]" for display in earlier))


def parsed(tex):
    return parse(list(expand(tex, "formula", None)))


def shape(node):
    own = [(word.tex if node.kind == "number" else word.name, word.primes) for word in node.words]
    return (
        node.kind,
        [] if node.kind == "term" else own,
        node.negative,
        [*map(shape, node.children)],
    )


@pytest.mark.parametrize("line", lines(TRUE_NOTATION))
def test_a_true_formula_is_proved(line):
    finding = finding_on(line)
    assert finding.verdict == "proved", finding.reason


@pytest.mark.parametrize("line", lines(TRUE_NOTATION) + lines(FALSE_NOTATION))
def test_a_formula_reads_back_as_the_same_tree(line):
    tree = parsed(line.split(";;")[-1])
    assert shape(parsed(unparse(tree))) == shape(tree)


@pytest.mark.parametrize("line", lines(FALSE_NOTATION))
def test_a_false_formula_is_refuted(line):
    finding = finding_on(line)
    assert finding.verdict == "refuted", finding.reason


@pytest.mark.parametrize("line", lines(NEVER_REFUTED))
def test_another_reading_bars_a_refutation(line):
    assert finding_on(line).verdict in ("proved", "approximate", "undecided")


@pytest.mark.parametrize("line", lines(UNREADABLE))
def test_what_is_ambiguous_is_not_guessed(line):
    assert finding_on(line).verdict == "unreadable"


def test_a_bar_may_give_several_variables_their_values():
    slope = r"C(Q, b) = Q^2 b ;; \left. \pdv{C}{Q} \right|_{Q = 1, b = 3} = "
    assert [finding_on(slope + value).verdict for value in "62"] == ["proved", "refuted"]


def test_a_manuscripts_own_command_wins_over_a_package():
    assert check("identity", r"\abs{-2} = -4", r"\newcommand{\abs}[1]{2(#1)}").verdict == "proved"


@pytest.mark.parametrize("size", [2, 3, 4])
def test_a_determinant_is_that_of_sympy(size):
    random = Random(size)
    rows = [[random.randint(-9, 9) for _ in range(size)] for _ in range(size)]
    cells = r" \\ ".join(" & ".join(map(str, row)) for row in rows)
    formula = rf"\det \begin{{bmatrix}} {cells} \end{{bmatrix}} = {sympy.Matrix(rows).det()}"
    assert check("identity", formula).verdict == "proved"


@pytest.mark.parametrize("separator", [",", "{,}", r"\,", r",\!"])
def test_thousands_are_read_as_python_prints_them(separator):
    random = Random(separator)
    for _ in range(30):
        value = random.randrange(1000, 10 ** random.choice([4, 5, 7, 8]))
        value += 10**6 * (10**5 <= value < 10**6)  # 100,200 may be a list
        assert read_latex(f"{value:,}".replace(",", separator), ()) == value


def test_signs_are_chosen_together():
    def choices(tex):
        return [spelled(tokens) for tokens in sign_choices(list(tokenize(tex, "formula")))]

    assert choices(r"a ± b = c ∓ d") == ["a + b = c - d", "a - b = c + d"]
    assert choices("a + b") == ["a + b"]
