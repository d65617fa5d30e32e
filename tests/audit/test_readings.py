"""Text that can be read in several ways, or that rests on what came before it.

A row is the verdict, the clauses after `identity`, and equations of which the last is marked.
"""

import pytest
from gallery_oracle import GALLERY

import ramp_sym

FUNCTIONS = r"""
proved    | | g(x) + g(x) = 2g(x)
proved    | | \frac{d}{dt} g(t)^2 = 2 g(t) g'(t)
proved    | | \int_0^T g'(t)\,dt = g(T) - g(0)
undecided | | g(x + y) = g(x) + g(y)
undecided | | \frac{d^2 W(u)}{du^2} = 0
undecided | | \frac{d y(t)}{dt} = y
undecided | | \pi(Q) - \pi(0) = \pi(Q - 0)
undecided | | F(x, y) - F(y, x) = 0
undecided | | \operatorname{Cov}(a + b) = \operatorname{Cov}(b - a)
undecided | | y'(t) = k y(t) | y(a + b) - y(a - b) = y(b + b)
undecided | | ln x + ln y = ln xy
undecided | | \beta(x + y) - \beta(x - y) = \beta(y + y)
undecided | | C = \frac{A}{T} | 2C(2) = A
proved    | | K(D/Q) + h(Q/2) = \frac{KD}{Q} + \frac{hQ}{2}
refuted   | | K(D/Q) + h(Q/2) = \frac{KD}{Q} + hQ
proved    | | h(T - t)^2 = hT^2 - 2hTt + ht^2
refuted   | | h(T - t)^2 = hT^2 - hTt + ht^2
proved    | | a(b) + a = ab + a
proved    | | \pi(r^2) = \pi r^2
proved    | | \beta(1 - x) = \beta - \beta x
proved    | symbols g | g(x + y) = g(x) + g(y)
refuted   | functions g | g(x + y) = g(x) + g(y)
"""
DEFINITIONS = r"""
proved    | | u = x^2 | g(x) = u + 1 | g(3) = 10
refuted   | | u = x^2 | g(x) = u + 1 | g(3) = x^2 + 1
proved    | | Q = DT | H = \frac{hQ}{2} | K(Q) = H + 1 | K(4) = 2h + 1
proved    | | C = \frac{A}{T} | T = 2 | 2C = A
proved    | | C = \frac{A}{T} + hT | T = 2 | C = \frac{A}{T} + hT
proved    | | g(x) = u + 1 | u = x^2 | g(2) = 5
proved    | | Z = \int_0^1 f(x)\,dx | f(x) = 2x | Z = 1
proved    | | g(t) = tx | \int_0^2 g(1)\,dx = 2
proved    | | G(x, y) = x^2 y | \frac{\partial G}{\partial y} = x^2
proved    | | Q = DT | T = \frac{Q}{D}
refuted   | | Q = DT | T = \frac{Q}{2D}
proved    | | e = 3 | e^2 = 9
proved    | | u = \mathrm{e}^{a \cdot t} | u^2 = e^{2at}
proved    | | e = 3 | \ln \mathrm{e} = 1
proved    | | \theta = 2 | T = 3 | \theta T = 6
undecided | | h = 2 | C = hQ | h = 3 | C = 3Q
proved    | | Z = a - b | Z = 0 | Z + b = a
undecided | | I(T) = 0 | I(t) + I(s) = 0
proved    | | Q = \sqrt{2} = 1.414 | Q^2 = 2
skipped   | | C = \frac{A}{T} + hT | T = \sqrt{A/h}
skipped   | | g(t) = t^2
refuted   | | Z = (a + b)^2 = a^2 + b^2
proved    | | TC = \frac{A + hT^2}{T} = \frac{A}{T} + hT
refuted   | | x = \sqrt{x^2}
refuted   | assume 0 < x < y | x = y
proved    | | AB = BA
proved    | | \pi = 4\arctan 1
proved    | | C_j = a + jh | C_2 - C_0 = 2h
proved    | | C_j = a + jh | C_{k+1} = C_{k} + h
refuted   | | C_j = a + jh | C_{j+2} - C_j = h
proved    | | C_j = a + jh | C_0 = 7 | C_0 + C_1 = 7 + a + h
refuted   | | C_h = hQ | C_p + 1 = pQ + 1
undecided | | x_{j+1} = x_j + 1 | x_{j+2} - x_j = 2
undecided | | j = 1 | x_j - x_1 = 0
proved    | | x_{2j-1} - x_{j-1+j} = 0
"""
RANGES = r"""
proved    | | g(t) = t^2, \quad 0 \le t \le T | g'(t) = 2t
proved    | | g(t) = t^2, \quad 0 \le t \le T | 4g(T/2) = T^2
proved    | | g(t) = t^2, \quad 0 \le t \le T | \int_0^T g(t)\,dt = \frac{T^3}{3}
refuted   | | g(t) = t^2, \quad 0 \le t \le T | \int_0^T g(t)\,dt = \frac{T^3}{2}
proved    | | g(x) = x, \quad x \ge 0 | \sqrt{g(x)^2} = x
undecided | | g(x) = x, \quad 0 \le x \le 1 | \int_0^2 g(x)\,dx = 2
undecided | | g(x) = x, \quad 0 \le x \le 1 | g(-1) = -1
undecided | assume y > 2 | g(x) = x, \quad 0 \le x \le 1 | g(y) = y
proved    | | g(x) = -x, \quad x < 0 | g(x) = x, \quad x \ge 0 | g(y) = \lvert y \rvert
proved    | | A = x, \quad x \ge 0 | A = -x, \quad x < 0 | A = \lvert x \rvert
refuted   | | \max(x,-x) = \begin{cases} x&x>0 \\ -x&x<0 \\ 1 & \text{otherwise} \end{cases}
proved    | | \max(x,-x) = \begin{cases} x&x>0 \\ -x&x<0 \\ 0 & \text{otherwise} \end{cases}
"""
ASSUMPTIONS = r"""
proved    | assume bp^2 > a | \lvert a - bp^2 \rvert = bp^2 - a
refuted   | assume a - bp > 0 | \sqrt{(a - bp)^2} = bp - a
proved    | assume θT < 1 | \lvert 1 - \theta T \rvert = 1 - \theta T
proved    | assume \theta T < 1 | \max(1, \theta T) = 1
proved    | assume Dr > 0 | \lvert D_r \rvert = D_r
proved    | assume Q > 0 | Q = DT | \lvert DT \rvert = DT
proved    | assume x > pi | \lvert x - \pi \rvert = x - \pi
proved    | assume g(x) > 0 | \lvert g(x) \rvert = g(x)
proved    | assume \varphi > 0 | \lvert \varphi \rvert = \varphi
proved    | assume abs(x) < 1 | \lvert 1 - x \rvert = 1 - x
undecided | assume thetta > 0 | \lvert \theta \rvert = \theta
"""
PREMISES = r"""
undecided | | u + 3v - 6 = 0 | 3v = 6 - u
refuted   | | u + 3v - 6 = 0 | 3v = 6 + u
undecided | | u + v = 3 | u - v = 1 | 2u = 4
undecided | | x = x^2 - 2 | x^2 = x + 2
undecided | | 0 < x < 1 | \sqrt{x^2} = x
undecided | | x^2 + y^2 = 1 | (x + y)^2 = 1 + 2xy
proved    | | a = 1, \quad b = 2 | a + b = 3
refuted   | | x + w^3 = 1 | (x + 1)^2 = x^2 + 1
"""
NOTATION = r"""
undecided | | \log 8 = 3
undecided | | e^{i\pi} = -1
undecided | | i^2 = -1
refuted   | | (1 + i)^2 = 1 + i^2
undecided | | \sin(n\pi) = 0
undecided | | (-1)^{2n} = 1
refuted   | | \log(x^2 + 1) = x
proved    | | \phi + \varphi = \varphi + \phi
refuted   | symbols varphi | \phi - \varphi = 0
undecided | | \epsilon - ε = 0
proved    | | \vartheta = 2\theta | \vartheta - \theta = \theta
unreadable| | 𝒞 + C = 2C
proved    | | \Delta x + \Delta x = 2\Delta x
undecided | | \frac{\Delta y}{\Delta x} = \frac{y}{x}
proved    | symbols Delta | \frac{\Delta y}{\Delta x} = \frac{y}{x}
proved    | | w^{(1)} + w^{(1)} = 2w^{(1)}
undecided | | y = x^2 | 2dy = 4x\,dx
undecided | | \frac{d}{dx}(uv) = u'v + uv'
undecided | | \frac{d}{dx}(y^2) = 0
proved    | | \frac{\partial}{\partial x}(y^2) = 0
refuted   | | 2 \times 150 = 310 \text{ units}
undecided | | 1 \text{ year} = 12 \text{ months}
refuted   | | 2 - 1 = 1 = 0
proved    | | x^2 - 2x + 1 = (x - 1)^2 = 0
refuted   | | x^2 - 2x + 2 = (x - 1)^2 + 1 = 0
undecided | | e^x - x = -x + e^x = 0
refuted   | assume x > 0 | x + x = 2x = 0
"""
NUMBERS = r"""
approximate | | \frac{2}{3} = 0.667
refuted     | | \frac{2}{3} = 0.665
approximate | | 3.14 = \pi
approximate | | \sqrt{200} = 14
approximate | | \sqrt{2} \approx 1.4
undecided   | | \sqrt{2} \approx 1.5
approximate | | 100\sqrt{2} = 100 \cdot 1.414 = 141.4
refuted     | | 100\sqrt{2} = 100 \cdot 1.414 = 142.4
approximate | | \frac{x}{3} + \frac{y}{7} = 0.333x + 0.143y
refuted     | | \frac{x}{3} + \frac{y}{7} = 0.333x + 0.153y
refuted     | | 0.1 + 0.2 = 0.4
refuted     | | \frac{7}{2} = 3
proved      | | \frac{1}{8} = 0.125
undecided   | | e^{x/3} = e^{0.333x}
refuted     | | 1000(1.05)^{10} = 1560.25
undecided   | | 1000(1.05)^{10} = 1628.25
approximate | | 1628.89 = 1000(1.05)^{10}
refuted     | | 1.01^{365} = 200
approximate | | \frac{365}{7} = 52.14 \text{ days}
undecided   | | \log 2 = 0.301
"""
POINTS = r"""
unreadable| | C(Q) = 50/Q + 2Q | Q^* = 7 | \frac{dC(Q^*)}{dQ} = 0
unreadable| | g(x) = x^2 | \frac{d}{dx} g(1) = 0
proved    | | \frac{\partial g(y)}{\partial x} = 0
proved    | | u = x^2 | g(x) = x^3 | \frac{dg(u)}{dx} = 6x^5
refuted   | | g(x) = x^2 | \frac{dg}{dx}(x) = 2x^2
proved    | | g(x) = x^3 | \frac{d^2g}{dx^2}(3) = 18
proved    | | y = x^2 | \frac{dy}{dx}(x + 1) = 2x^2 + 2x
undecided | | y = x^2 | \frac{dy}{dx}(3) = 6x
undecided | | g(x) = x^2 | \frac{dg}{dx}(x + 1) = 2x + 2
undecided | | TC(Q) = A/Q + hQ | TC'(Q^*) = 0
unreadable| | F(x) = x^2 | \int_0^1 x\,dF(x) = x^2
undecided | | v = x^2 | \int_0^1 x\,dv = x
unreadable| | x^2 = x, \quad x \in \{0, 1\}
undecided | | \sum_{k=0}^n \frac{k}{k} = n + 1
"""
HABITS = r"""
proved    | assume r > 0 | \ln (1 + r)^n = n \ln (1 + r)
refuted   | assume r > 0 | \ln (1 + r)^n = (n + 1) \ln (1 + r)
proved    | | \sin(x)^2 + \cos(x)^2 = 1
undecided | | \exp(a)(b + c) = e^{ab + ac}
proved    | | \log_2 8 + \log_{10} 100 + \log_e 1 = 5
proved| | \log_3 9 = 2
proved    | | 2.5e-3 = 0.0025
refuted   | | 2(e - 1) = 2e-1
proved    | | 2(a + b) = 2a + 2b \qquad (3)
proved    | | 2(a + b) = 2a + 2b \quad \text{expanding}
refuted   | | 2(a + b) = 2a + b \text{ units}
refuted   | | a \pm b = a + b
proved    | | (a \pm b)^2 = a^2 \pm 2ab + b^2
undecided | | 2x = 4 \Rightarrow 3x = 6
undecided | | x^2 = 4, \quad x = 2
undecided | | \sin x = x \quad \text{near enough for small angles}
proved    | | V_j = 2j | V_{\ensuremath{3}} + 1 = 7
proved    | | \bar{x} - \overline{x} = 0
undecided | | K_t = K_0 e^{gt} | K_{t+1} - K_t e^g = 0
undecided | | U = x^a y^b | xU_x - aU = 0
proved    | | \Rightarrow q = 1 - p | p + q = 1
undecided | | q = 1 - p | r = 1, \quad q = 2 - p | p + q = 1
undecided | | q \stackrel{\text{def}}{=} 1 - p | p + q = 1
undecided | | a, b > 0 | \sqrt{a^2 b^2} = ab
refuted   | | \sqrt{a^2 b^2} = -ab, \quad a, b > 0
undecided | | \frac{dI}{dt} + kI = -D | \frac{d}{dt}(e^{kt} I) = -D e^{kt}
undecided | | Y = C + G | C = a + bY | \frac{dY}{dG} = \frac{1}{1 - b}
"""


def rows(*tables):
    lines = (line for table in tables for line in table.strip().splitlines())
    return [[cell.strip() for cell in line.split("|")] for line in lines]


def finding_of(clauses, *equations, **options):
    *earlier, last = (rf"\[ {equation} \]" for equation in equations)
    text = "\n".join([*earlier, f"% ramp-sym: {clauses}", last])
    return ramp_sym.verify_text(text, **options).equations[-1]


@pytest.mark.parametrize(
    "row",
    rows(FUNCTIONS, DEFINITIONS, RANGES, ASSUMPTIONS, PREMISES, NOTATION, NUMBERS, POINTS, HABITS),
    ids=lambda row: " | ".join(row[1:]),
)
def test_an_identity(row):
    verdict, clauses, *equations = row
    found = finding_of(f"identity; {clauses}", *equations)
    assert found.verdict == verdict, found.reason


@pytest.mark.parametrize(
    ("formula", "conditions"),
    [
        (r"\frac{x}{x} = 1", [r"x \ne 0"]),
        (r"e^{\ln x} = x", ["x > 0"]),
        (r"\left(\sqrt{x}\right)^2 = x", [r"x \ge 0"]),
    ],
)
def test_a_condition_that_sympy_cancels_is_stated(formula, conditions):
    assert finding_of("identity", formula).as_dict()["conditions"] == conditions


def test_the_reading_or_the_remedy_is_named():
    assert "natural" in finding_of("identity", r"\log e = 1").reason
    assert "`symbols g`" in finding_of("identity", "g(2x) - 2g(x) = 0").reason


def test_a_definition_under_identity_counts_later_on():
    formulas = "Z = 2(a + b) = 2a + 2b", "Z/2 = a + b"
    text = "".join(f"% ramp-sym: identity\n\\[ {formula} \\]\n" for formula in formulas)
    assert [e.verdict for e in ramp_sym.verify_text(text).equations] == ["proved", "proved"]


def test_a_rounded_number_is_no_failure():
    assert ramp_sym.verify_text("% ramp-sym: identity\n\\[ \\sqrt{2} = 1.414 \\]").ok


@pytest.mark.parametrize(
    ("sign", "verdict"), [("> 0", "proved"), (r"\ge 0", "proved"), ("< 0", "refuted")]
)
def test_a_sign_after_an_identity_is_a_claim(sign, verdict):
    audit = ramp_sym.verify_text(f"% ramp-sym: identity\n\\[ x^2 + 1 = 1 + x^2 {sign} \\]")
    assert [claim.verdict for claim in audit.claims] == [verdict]
    assert audit.ok == (verdict == "proved")


def test_a_wrong_number_is_corrected_to_its_own_digits():
    fix = finding_of("identity", "1000(1.05)^{10} = 1560.25").correction
    assert (fix.wrong_term, fix.right_term) == ("1560.25", f"{1000 * 1.05**10:.2f}")


def test_a_correction_keeps_the_authors_letters():
    assert finding_of("identity", r"\mathcal{L} - L = 0").correction.right_term.count("mathcal{L}")


def test_a_name_that_could_be_a_product_is_pointed_out():
    assert "new name" in finding_of("identity", "T = Q/D", "DT = 2Q = Q + Q").reason


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        ("Let $T = Q/D$.", "", "undecided"),
        (r"Let \(T = Q/D\). \[ x + y = y + x \] Then", "", "undecided"),
        ("", "where $T = Q/D$.", "undecided"),
        ("", "Next. Let $T = Q/D$.", "refuted"),
        ("With $A = 0$,", "", "undecided"),
        (r"With $A = 0$, \[ x + y = y + x \] In general,", "", "refuted"),
        ("Let $T = 2Q/D$.", "", "refuted"),
    ],
)
def test_a_premise_in_the_text(before, after, verdict):
    text = f"{before}\n% ramp-sym: identity\n\\[ AD/Q = A/T \\] {after}"
    assert ramp_sym.verify_text(text).equations[-1].verdict == verdict


@pytest.mark.parametrize(
    ("rows", "verdicts"),
    [
        (r"(a + b)^2 &= a^2 + 2ab \\ &\phantom{=} + b^2", ["proved"]),
        (r"a^2 - b^2 &= (a + b) \\ &\quad (a - b)", ["proved"]),
        (r"2(a + b) &= 2a + 2b \\ & (1 + c)", ["refuted"]),
        (r"\sqrt{a^2} &= a, \\ & 0 < a", ["proved"]),
        (r"2(a + b) &= 2a + 2b \\ & \text{as before}", ["proved", "skipped"]),
    ],
)
def test_a_numbered_row_goes_on(rows, verdicts):
    audit = ramp_sym.verify_text(f"% ramp-sym: identity\n\\begin{{align}} {rows} \\end{{align}}")
    assert [equation.verdict for equation in audit.equations] == verdicts


@pytest.mark.parametrize(
    ("name", "body", "verdict"),
    [
        ("empheq", "{align} a &= b", "unreadable"),
        ("numcases", "{y =} 1 & $x < 0$", "unreadable"),
        ("ourmaths", "a^2 = b", "unreadable"),
        ("figure", r"\includegraphics[width=3cm]{a_b} \caption{$x^2$}", "proved"),
    ],
)
def test_a_mark_does_not_pass_over_a_display_that_is_not_read(name, body, verdict):
    text = f"% ramp-sym: identity\n\\begin{{{name}}}{body}\\end{{{name}}} \\[ 1 + 1 = 2 \\]"
    assert ramp_sym.verify_text(text).equations[0].verdict == verdict


IN_A_MODEL_FILE = r"""
proved    | t1 | t_1^*(T) = \frac{sT}{h + s}
refuted   | t1 | t_1^*(T) = \frac{2A}{hDT}
proved    | t1 | t_1^* = \frac{2A}{hDT^*}
refuted   | objective | TC(T, t_1^*) = \frac{2A}{T}
proved    | objective | TC(T, t_1^*) = \frac{A}{T} + \frac{DThs}{2(h + s)}
proved    | objective | TC(T^*, t_1^*) = \frac{2A}{T^*}
undecided | curvature T | \frac{d^2 TC(T, t_1^*)}{dT^2} = \frac{2A}{T^3}
undecided | objective | TC(T) = \frac{A}{T} + \frac{DThs}{2(h + s)}
refuted   | objective | TC(T) = \frac{A}{T} + \frac{DThs}{h + s}
undecided | Q | Q = 1300 T
undecided | Q | T = Q/D
undecided | I | I(t)/D = t_1 - t
"""


@pytest.mark.parametrize("row", rows(IN_A_MODEL_FILE), ids=lambda row: row[-1])
def test_a_claim_on_a_model_file(row):
    found = finding_of(*row[1:], model=GALLERY / "backorders.toml")
    assert found.verdict == row[0], found.reason


CONSTANT = """
model = { demand = "D", backlog = "1" }
parameters = { D = 100, c1 = 3, c2 = 15, c3 = 5, c4 = 20, theta = 0.05, T = 0.5 }
"""
CONDITION = r"(c_1 + c_3\theta)\left(e^{\theta t_1} - 1\right) - c_2\theta (T - t_1)"
IN_A_SCENARIO = rf"""
proved    | slope | {CONDITION} = 0
refuted   | slope | {CONDITION} + 1 = 0
refuted   | slope | \frac{{dTC}}{{dt_1}} = {CONDITION} = 0
proved    | inventory | I(0) = \frac{{D}}{{\theta}} (e^{{\theta t_1}} - 1)
proved    | inventory | I(T) = -D(T - t_1)
undecided | inventory | I(t_1) = -D(t - t_1)
refuted   | inventory | I(T) = \frac{{D}}{{\theta}} (e^{{\theta t_1}} - 1)
proved    | order_level | I(0) = \frac{{D}}{{\theta}} (e^{{\theta t_1}} - 1)
proved    | order_level | S = \int_0^{{t_1}} D(x) e^{{\theta x}}\,dx
undecided | holding_cost | HC(T) = \frac{{c_1 D (e^{{\theta T}} - \theta T - 1)}}{{\theta^2}}
undecided | order_level | S = \frac{{D}}{{\vartheta}} (e^{{\theta t_1}} - 1)
undecided | deterioration_cost | c_3 = 0 | DC = 0
"""
IN_THE_PAPER = r"""
proved    | order_level; when t1 <= mu | f(t) = 5 | S = \frac{5}{\theta} (e^{\theta t_1} - 1)
refuted   | order_level; when t1 <= mu | f(t) = 5 | S = \frac{4}{\theta} (e^{\theta t_1} - 1)
refuted   | order_level; when t1 <= mu | f(t) = a e^{bt} | S = \int_0^{t_1} f(x)\,dx
"""


@pytest.mark.parametrize("row", rows(IN_A_SCENARIO), ids=lambda row: row[-1])
def test_a_claim_on_a_short_scenario(row, tmp_path):
    (scenario := tmp_path / "constant.toml").write_text(CONSTANT)
    found = finding_of(*row[1:], model=scenario)
    assert found.verdict == row[0], found.reason


@pytest.mark.parametrize("row", rows(IN_THE_PAPER), ids=lambda row: row[-1])
def test_a_claim_beside_the_authors_own_rates(row):
    found = finding_of(*row[1:])
    assert found.verdict == row[0], found.reason


def test_only_a_named_model_refutes_an_unmarked_equation():
    text = r"\[ P = C_p I_c f(\mu) \int_{M_2}^{t_1} \frac{e^{\theta (t_1 - t)} + 1}{\theta} \,dt \]"
    assert ramp_sym.verify_text(text).equations[0].verdict == "undecided"
    assert ramp_sym.verify_text(text, identify=True).equations[0].verdict == "refuted"
