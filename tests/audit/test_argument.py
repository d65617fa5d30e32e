"""Manuscripts on their own premises.

A case is its text, and the verdicts on its displays, by their first letters: proved, refuted,
approximate, undecided or skipped. In the text, `|` parts the prose from the displays.
"""

import pytest

import ramp_sym

COST = r"The cost is | C(Q) = \frac{AD}{Q} + \frac{hQ}{2} | "
DECAY = r"The stock obeys | \frac{dI}{dt} = -\theta I - D, \quad 0 \le t \le T | with $I(T) = 0$. "
LEVEL = r"Hence | I(t) = \frac{D}{\theta}(e^{\theta(T-t)} - 1) | "
WRONG_LEVEL = LEVEL.replace("- 1", "+ 1")
LOSS = "h(Q - Q^*)^3/(2Q)"

ROOTS = rf"""
sp   {COST} Its minimum is at | Q^* = \sqrt{{2AD/h}}
sr   {COST} Its minimum is at | Q^* = \sqrt{{AD/h}}
sp   {COST} Setting $C'(Q) = 0$ gives | Q_0 = \sqrt{{2AD/h}}
spp  {COST} So | Q^* = \sqrt{{2AD/h}} | and | C^* = AD/Q^* + hQ^*/2
sp   {COST} At the optimum | \frac{{AD}}{{Q^*}} = \frac{{hQ^*}}{{2}}
ssp  {COST} Suppose that the firm orders | Q = D/12 | so | C(Q) = 12A + hD/24
ssp  {COST} Let the holding cost be | h = ic | so | C(2) = AD/2 + ic
sps  {COST} so | Q^* = \sqrt{{2AD/h}} | Now consider a second product, with | Q^* = \sqrt{{2BD/h}}
sp   Solve | ax^2 + bx = c | It gives | x = \frac{{-b \pm \sqrt{{b^2 + 4ac}}}}{{2a}}
sr   Solve | ax^2 + bx = c | It gives | x = \frac{{-b \pm \sqrt{{b^2 + 2ac}}}}{{2a}}
su   Let | f(x) = x^3 - 3x | The maximum is therefore at | x^* = 1
sp   Let | f(x) = x^3 - 3x | The minimum is therefore at | x^* = 1
su   {COST} Its maximum is at | Q^* = \sqrt{{2AD/h}}
sp   Solve | x^2 = 4 | Thus | x = \pm 2
sp   Solve | 2x + 3 = 7 | Thus | x = 2
spp  Solve | x^3 = x | Thus | x = 0 | or | x = -1
sr   Solve | 2x + 3 = 7 | Thus | x = 5
ssp  We solve | x + y = a | and | x - y = b | This gives | x = (a + b)/2
sp   Let | P(p) = (p - c) a p^{{-b}} | The best price is | p^* = \frac{{bc}}{{b - 1}}
"""
EQUATIONS = r"""
sp   Let | Q = DT | Then | T = Q/D
sr   Let | Q = DT | Then | T = \frac{Q}{2D}
sp   We need | \frac{AD}{Q} = \frac{hQ}{2} | that is | 2AD = hQ^2
sr   We need | \frac{AD}{Q} = \frac{hQ}{2} | that is | 2AD = hQ^3
sp   | ax + b = bx + b | so | x(a - b) = 0
p    | (a + b)^2 = a^2 + 2ab + b^2
r    | (a + b)^2 = a^2 + ab + b^2
r    | \int_0^1 x^2\,dx = \frac{1}{2}
ps   | 1 + 1 = 2 | Demand is met if | \int_0^T D\,dt = Q
ps   | 1 + 1 = 2 | The balance condition is | \int_0^u (P - D)\,dt = \int_u^T D\,dt
sp   On the circle | x^2 + y^2 = 1 | we have | \frac{dy}{dx} = -\frac{x}{y}
sr   On the circle | x^2 + y^2 = 1 | we have | \frac{dy}{dx} = \frac{x}{y}
sp   Let | xe^x + y^3 + y = c | Then | \frac{dy}{dx} = -\frac{(1 + x)e^x}{3y^2 + 1}
p    | Z = kx + ky = (a + b)(x + y) | where $k = a + b$.
u    | Z = ax + by = cx + dy + w^2
sp   | y = \frac{x}{1 + x} | and | \frac{1}{y} - 1 = \frac{1}{x}
"""
CASES = r"""
ssp  Case 1: | Z(T) = A/T + hT | Case 2: | Z(T) = A/T + kT | Then | Z'(T) = k - A/T^2
ssp  Case 1: | Z(T) = A/T + hT | Case 2: | Z(T) = A/T + kT | In the first | Z'(T) = h - A/T^2
ssp  Let | Z = A/T + hT + c | Dropping the constant term gives | Z = A/T + hT | so | Z - hT = A/T
ssp  Let | Z = A/T + hT | With backorders the cost becomes | Z = A/T + hrT | so | Z - hrT = A/T
sp   | g(t) = \begin{cases} a&0<t<u \\ 0&u<t<T \end{cases} | | \int_0^T g(t)dt = au
sr   Let | Z = (A + hT^2)/T | This simplifies to | Z = A/T + 2hT
ssp  Let | Q = DT | and | C = AD/Q + hQ/2 | Then | \frac{dC}{dQ} = h/2 - AD/Q^2
"""
SLIPS = rf"""
srp  {COST} | C'(Q) = -AD/Q^2 + h = 0 | so | Q^* = \sqrt{{2AD/h}}
sru  {COST} | C'(Q) = -AD/Q^2 + h = 0 | so | Q^* = \sqrt{{AD/h}}
srp  {DECAY} {WRONG_LEVEL} | \theta I(0) = D(e^{{\theta T}} - 1)
sru  {DECAY} {WRONG_LEVEL} | \theta I(0) = D(e^{{\theta T}} + 1)
sppr {COST} | C'(Q) = h/2 - AD/Q^2 = 0 | so | Q^* = \sqrt{{2AD/h}} | | C(Q) - C(Q^*) = {LOSS}
spr  {COST} | C'(Q) = h/2 - AD/Q^2 = 0 | Also | C'(Q) = (hQ^2 - 2AD)/Q^2
ru   | H = \int_0^T ht\,dt = hT^2 | Per unit time | H/T = hT
"""
DIFFERENTIAL = rf"""
sp   {DECAY} {LEVEL}
sppp {DECAY} So | I(t) = Ce^{{-\theta t}} - D/\theta | with | C = De^{{\theta T}}/\theta | {LEVEL}
sr   {DECAY} Hence | I(t) = \frac{{D}}{{\theta}}(e^{{\theta t}} - 1)
spsp {DECAY} {LEVEL} Without decay, | \frac{{dI}}{{dt}} = -D | and $I(T) = 0$, so | I(t) = D(T - t)
spp  {DECAY} {LEVEL} Differentiating, | I'(t) = -De^{{\theta(T-t)}}
spa  {DECAY} {LEVEL} For small $\theta$, | I(t) \approx D(T - t) + \frac{{D\theta(T - t)^2}}{{2}}
spr  {DECAY} {LEVEL} For small $\theta$, | I(t) \approx D(T - t) + \frac{{D\theta(T - t)^2}}{{3}}
sa   {DECAY} Neglecting powers of $\theta$, | I(t) = D(T - t) + \frac{{D\theta(T - t)^2}}{{2}}
sp   | I'(t) = -aI(t)^{{b}} | with $I(0) = Q$ gives | I(t) = (Q^{{1-b}} - a(1 - b)t)^{{1/(1-b)}}
sp   | y''(t) = -k^2 y(t) | with $y(0) = 0$ is solved by | y(t) = c\sin(kt)
su   | y''(t) = -k^2 y(t) | with $y(0) = 0$ is solved by | y(t) = c\cos(kt)
sp   | I'(t) = -D | with $I(0) = Q$ and $I(T) = 0$. So | I(t) = Q - Dt
spp  | I'(t) = -D | with $I(0) = Q$ and $I(T) = 0$. So | I(t) = D(T - t) | and | Q = DT
"""
SIGNS = rf"""
sp   {COST} It is convex, as | C''(Q) > 0
sp   {COST} Hence | C(Q) \ge \sqrt{{2ADh}}
sr   {COST} Hence | C''(Q) < 0
ps   | 1 + 1 = 2 | We assume that | a - bp > 0
sp   Assume | a > b | Then | \sqrt{{(a - b)^2}} = a - b
ps   | 1 + 1 = 2 | Let $x \in \mathbb{{R}}$. Then | \sqrt{{x^2}} + 1 = x + 1
pu   | 1 + 1 = 2 | For every real number $x$ we get | \sqrt{{x^2}} + 1 = x + 1
p    Let $x < 0$. Then | \sqrt{{x^2}} = -x
"""
TEXTBOOK = r"""
r    Expanding, | (x + 3)(x - 2) = x^2 + x - 5
r    | \int xe^x\,dx = xe^x + e^x + C
sr   | y' = 2y | with $y(0) = 3$. Hence | y = 3e^{-2t}
"""
# Each is right, for a reason that is in the words alone.
RIGHT_BY_ITS_WORDS = rf"""
{COST} If the holding cost is doubled, the best lot is | Q^* = \sqrt{{AD/h}}
Profit is | P(q) = (a - bq - c)q | A planner maximises total surplus instead, so | q^* = (a - c)/b
Let | f(x) = x^3 - 3x | The inflection point is | x^* = 0
Let | f(x) = x^2 + 2x | The minimum is at the boundary, so | x^* = 0
{COST} Capacity is limited, so | Q^* = \sqrt{{AD/h}}
The height is | y(t) = vt - gt^2/2 | The ball lands at | t^* = 2v/g
Maximise | U(x, y) = xy | subject to | px + qy = m | The solution is | x^* = \frac{{m}}{{2p}}
Integrating gives | \ln y = kt + C, | so | y = Ce^{{kt}}.
Integrating gives | y^2/2 = x^2/2 + C, | so | y^2 = x^2 + C.
Integrating gives | -1/y = x + C, | so | y = \frac{{1}}{{C - x}}.
Working modulo 7, | 5 + 4 = 2
In binary, | 10 + 11 = 101
The cycle is | T = 200/1000 = 73 \text{{ days}}
After rounding up, | n = 1000/300 = 4
In thousands, the cost is | Z = 40 \cdot 500 = 20
Let | a - bp = c + dp | so | p = \frac{{a - c}}{{b + d}} | With a tax $t$, we get | p = \frac{{a - c + dt}}{{b + d}}
Let | R(q) = aq - bq^2 | Equating marginal revenue and cost, | R'(q) = a - 2bq = c
Let | f(x) = x^2 | We look for the points at which | f'(x) = 3x - 1
Let | C(q) = F + cq^2 | Average cost is least where | C'(q) = C(q)/q
Matching gives | -6A = 3 | so | A = -1/2 | \section{{Example 2}} Let $y = Ax$ in $y' = -1$. Hence | A = -1
P1. With $a = 60$ and $c = 12$, | p = (a + 2c)/3 = 28 | P2. The price is | p = 60 - 36 = 24
The cost is $c = 20$. Then | 120 - 4Q = 20 \Rightarrow Q_m = 25
The loss is | L = (p - c) \cdot 25 = (70 - 20) \cdot 25 = 1250
| q^{{Cournot}} = (a - c)/3, \quad Q^{{Cournot}} = 2(a - c)/3
P1. Here $a = 60$, $c = 12$. So $p = (a + 2c)/3 = 28$. P2. Then $Q = 36$, price $p = 60 - 36 = 24$.
The reaction is | R(q) = (a - c)/(2b) - q/2 | that is | R(q) = 24 - q/2
| -6A = 3 | so | A = -1/2 | Example: we get | -4Ax + B = 4x | so | A = -1
Let | y = x^2 | At $x = 3$ we have | \frac{{dy}}{{dx}} = 6
"""


def cases(*tables):
    return [line.split(None, 1) for table in tables for line in table.strip().splitlines()]


def audit_of(text):
    pieces = enumerate(text.split("|"))
    return ramp_sym.verify_text("\n".join(rf"\[{p}\]" if i % 2 else p for i, p in pieces))


@pytest.mark.parametrize(
    ("verdicts", "text"), cases(ROOTS, EQUATIONS, CASES, SLIPS, DIFFERENTIAL, SIGNS, TEXTBOOK)
)
def test_the_verdicts(verdicts, text):
    found = [e for e in audit_of(text).equations if not e.is_inline]
    assert "".join(e.verdict[0] for e in found) == verdicts, [e.reason for e in found]
    assert all(e.correction and e.counterexample for e in found if e.verdict == "refuted")


@pytest.mark.parametrize("text", RIGHT_BY_ITS_WORDS.strip().splitlines())
def test_what_the_words_make_right_is_not_refuted(text):
    verdicts = {e.verdict for e in audit_of("| 1 + 1 = 2 |" + text).equations}
    assert not verdicts & {"refuted", "unreadable"}


def test_roles_and_what_each_rests_on():
    audit = audit_of(DECAY + LEVEL + r"so | Q = I(0) | and | \theta Q + D = De^{\theta T}")
    assert [e.role for e in audit.equations] == ["premise", "claim", "definition", "claim"]
    ode, level, order, last = audit.equations
    assert ode.tag in level.rests_on
    assert set(last.rests_on) == {level.tag, order.tag}
    assert "positive" in last.reason


def test_the_middle_line_is_the_wrong_one():
    rows = r"Y &= (a + b)^2 - b^2 \\", r"&= a^2 + ab + b^2 - b^2 \\", "&= a^2 + 2ab"
    text = "\n".join([r"\begin{align*}", *rows, r"\end{align*}"])
    (found,) = ramp_sym.verify_text(text).equations
    assert (found.verdict, found.wrong_line) == ("refuted", 3)
    assert found.correction.formula.endswith("= a^{2} + 2 a b")


def test_a_later_claim_says_whose_slip_it_inherits():
    slip, later = audit_of(r"| H = \int_0^T ht\,dt = hT^2 | so | H/T = hT").equations
    assert later.reason == f"it inherits the slip in ({slip.tag})"


def test_a_formula_in_the_text_is_checked():
    (found,) = ramp_sym.verify_text(r"Recall that $\int_0^T t\,dt = T^2/3$.").equations
    assert (found.verdict, found.is_inline) == ("refuted", True)


DATA = r"Take $A = 50$, $D = 1000$ and $h = 4$. "
BEST = COST + r"so | Q^* = \sqrt{2AD/h} | "


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        (BEST + DATA + "Then $Q^* = 158.1$ and $C(Q^*) = 632.46$.", [True, True]),
        (BEST + DATA + r"Then $Q^* = 158.2$ units.", [False]),
        (BEST + DATA + "Then $Q^* = 158$ and $C(Q^*) = 632.456$.", [True, True]),
        (BEST + DATA + "If $h$ doubles, $Q^* = 111.8$.", []),
        (BEST + DATA + "With $h = 8$ we get $Q^* = 111.8$.", [True]),
        (BEST + r"| T^* = Q^*/D |" + DATA + "So $T^* = 57.7$ days.", []),
        (BEST + "Take $A = 50$, $D = 100$ a month and $h = 4$ a year. Then $Q^* = 173.2$.", []),
        (BEST + "Take $A = 50$. Then $Q^* = 158.1$.", []),
        (BEST + DATA + r"| Q^* = \sqrt{2 \cdot 50 \cdot 1000/4} = 158.11", [True]),
        ("Let | Z(T) = A/T + e^T | Take $A = 2$. The best is $T^* = 0.9012$.", [True]),
        ("Let | Z(T) = A/T + e^T | Take $A = 2$. The best is $T^* = 0.9021$.", [False]),
    ],
)
def test_the_numbers_of_an_example(text, numbers):
    audit = audit_of(text)
    assert [number.reproduced for number in audit.numbers] == numbers
    assert all(e.verdict in ("proved", "approximate", "skipped") for e in audit.equations)


def test_names_that_double_at_each_step_are_not_unfolded_for_ever():
    steps = [rf"| a_{{{n + 1}}} = a_{{{n}}} (a_{{{n}}} + x) |" for n in range(1, 60)]
    last = r"| a_{60} - x a_{59} = a_{59}^2"
    assert audit_of("".join(steps) + last).equations[-1].verdict == "proved"


@pytest.mark.parametrize(
    "obstacle",
    ["A price of 5$ each.\n\n", r"\[ \unknown{x} = 1 \]", "\\[ x = 1\n\n", r"\input{lost}"],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_one_obstacle_does_not_stop_the_file(obstacle):
    text = obstacle + r"Then \[ (a + b)^2 = a^2 + 2ab + b^2 \] and $c$."
    assert ramp_sym.verify_text(text).equations[-1].verdict == "proved"
