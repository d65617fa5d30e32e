"""Formulas that need no model, one to a line. Each verdict is a fact of calculus."""

TRUE = r"""
\frac{1}{u(v-w)} = \frac{1}{uv - uw}
{q}_{n} + 2 = 2 + q_n
u^{3}vw = w v u u u
k + d S = S d + k
\int_0^1 f(x)\,dx = \int_0^1 f(y)\,dy
\int_0^x f(x)\,dx + x = x + \int_0^x f(s)\,ds
x \int_0^1 x\,dx = \frac{x}{2}
\int_0^t \int_0^t f(t)\,dt\,dt = \int_0^t (t - s) f(s)\,ds
\sqrt{u^2} = |u|
\sqrt{u^2 v^4} = \left| u \right| v^2
\sqrt{8} = 2\sqrt2
\sqrt[3]{27} = 3
(a+b)^2 = a^2 + 2ab + b^2 = b(b + 2a) + a^2
\frac12 + \dfrac13 + \tfrac{1}{6} = 1
0.1 + 0.2 = 0.3
a/b + c \cdot d \times 2 = \frac{a + 2bcd}{b}
a/b \cdot c = \frac{ac}{b}
{1 \over x} = x^{-1}
\exp(a)\,\mathrm{e}^{b} = e^{a+b}
\exp\left\{ -a \right\} = \frac{1}{e^a}
\ln(e^{x}) = x
\ln 6 = \ln 2 + \ln 3
\sin^2 x + \cos^2 x = 1
\sin 2x = 2 \sin x \cos x
\cosh(x)^2 - \sinh(x)^2 = 1
\int\limits_0^T e^{-\theta t}\,\mathrm{d}t = \frac{1 - e^{-θT}}{θ}
\int_0^T t^2 e^{at} dt = e^{aT} \Big( \frac{T^2}{a} - \frac{2T}{a^2} + \frac{2}{a^3} \Big) - \frac{2}{a^3}
\int_{0}^{T}{{{e}^{-\theta t}}dt} = \frac{1-{{e}^{-\theta T}}}{\theta }
{{\left( a+b \right)}^{2}} = {{a}^{2}}+2ab+{{b}^{2}}
\int_0^\pi \sin x\,dx = 2
\int_0^T e^{at} \cos(bt)\,dt = \frac{e^{aT}(a \cos(bT) + b \sin(bT)) - a}{a^2 + b^2}
\int_0^T \frac{dx}{1 + x^2} = \int_0^T \frac{1}{y^2 + 1} dy
\int_1^x \frac{dt}{t} = \ln x
\int_0^T \frac{x}{1 + \delta x} dx = \frac{T}{\delta} - \frac{\ln(1 + \delta T)}{\delta^2}
\int_1^2 \ln x\,dx = 2 \ln 2 - 1
\int_0^1 \sqrt{x}\,dx = \frac23
\int_a^b f'(x)\,dx = f(b) - f(a)
\int_a^b f^{\prime\prime}(x) x\,dx = b f^{\prime}(b) - a {f}'(a) - f(b) + f(a)
\int_a^b f'(x) \beta(T-x) dx = f(b)\beta(T-b) - f(a)\beta(T-a) + \int_a^b f(x) \beta'(T-x) dx
\int_a^b f(x) f'(x) dx = \frac{f^2(b) - f(a)^2}{2}
\int_a^T \beta(T-x)\,dx = \int_0^{T-a} \beta(y)\,dy
\int_0^a f(x) \beta(T-x) dx = \int_{T-a}^T f(T-y) \beta(y) dy
\int_0^a f(x) e^{kx} dx = a \int_0^1 f(as) e^{kas} ds
\int_a^b f(x) dx = (b-a) \int_0^1 f(a + (b-a)s) ds
\int_0^a f(x) dx = \int_0^b f(x) dx - \int_a^b f(x) dx
\int_0^a f(t) \int_0^t f(x) dx\,dt = \frac12 \left( \int_0^a f(x) dx \right)^2
\int_0^a f(t) \int_0^t \beta(x) dx\,dt = \int_0^a \beta(x) \int_x^a f(t) dt\,dx
\int_0^a f(t) \int_t^a \beta(T-x) dx\,dt = \int_0^a \beta(T-x) \int_0^x f(t) dt\,dx
\int_0^a \int_0^t \int_0^s f(x) dx\,ds\,dt = \frac12 \int_0^a (a-x)^2 f(x) dx
\int_0^1 \int_0^1 f(xy) \beta(x + y^2) dx\,dy = \int_0^1 \int_0^1 f(uv) \beta(u + v^2) du\,dv
\int_0^T d\,t \,\mathrm{d}t = \frac{d T^2}{2}
\int_0^1 d S\,dx = d S
\int_0^1 t\,\mathrm{dt} = 1/2
\int_{x=0}^T x\,dx = \left[ \frac{x^2}{2} \right]_0^T = T^2/2
|uv| = |u| |v|
\int_0^a 2x f(x^2) dx = \int_0^{a^2} f(y) dy
\int_1^{e^{ka}} f\left( \frac{\ln u}{k} \right) du = k \int_0^a f(x) e^{kx} dx
\int_0^a e^x f(e^x) dx = \int_1^{e^a} f(y) dy
\int_0^1 (k + d S)\,dS = k + d/2
\int_0^1 x\,dx + d S = S d + 0.5
\frac{d}{dx} \left( x f(x) \right) = f(x) + x f'(x)
\frac{\partial^2}{\partial x \partial y} [x^2 y^3] = 6 x y^2
\frac{\mathrm{d}}{\mathrm{d}t} \int_0^t e^{k(t-x)} f(x) dx = f(t) + k \int_0^t e^{k(t-x)} f(x) dx
df(x)/dx = f'(x)
\left. \frac{d f(x)}{dx} \right|_{x = a} = f'(a)
\left[ x^2 \right]_{x=a}^{b} = b^2 - a^2
\bigl( a \bigr) \Bigl[ b \Bigr] \biggl\{ c \biggr\} \Biggl( 2 \Biggr) = 2\,a\;b\!c
α − β(μ) \quad + \ 1 = 1 + \alpha - \beta(\mu)
|x| = \begin{cases} x & x \ge 0 \\ -x & \text{otherwise} \end{cases}
\max(a, b) + \min\{a, b\} = a + b
|x| = \left\{ \begin{array}{ll} x, & \text{if } x > 0, \\ -x, & \text{if $x ≤ 0$}. \end{array} \right.
x_1^2 = x^2_1 = x_{1} x_1
\bar{x} + \hat x - x = \hat{x} + \bar x - x
x^2 - 1 = (x - 1)(x + 1) = 0
"""

FALSE = r"""
\sqrt{u^2} = u
\sqrt{u^2 v^2} = uv
|u - v| = u - v
\frac{1}{u(v-w)} = \frac{v-w}{u}
{q}_{n} + 2 = q_n
u^{3}vw = u^{3vw}
\int_0^x x\,dx = x^2
x \int_0^1 f(x)\,dx = \int_0^1 x f(x)\,dx
f(x + y) = f(x) + f(y)
f'(x) = f(x)
f''(x) f(x) = f'(x)^2
\beta(0) = 1
\int_0^a f(x) \beta(x) dx = \int_0^a f(x) dx \int_0^a \beta(x) dx
\int_0^a f(t) \int_0^t \beta(x) dx\,dt = \int_0^a \beta(t) \int_0^t f(x) dx\,dt
\int_0^a \beta(T-x) dx = \int_0^a \beta(x) dx
x = 1.000000000000000000000000000001 x
\int_0^a \int_0^t f(x) dx\,dt = (1 + 10^{-30}) \int_0^a (a - x) f(x) dx
e^x = e^x + 10^{-200}
\pi = 3.14159265358979323846264338327950289
\max(a, b) = a
2\bar{x} = 2x
a = a = a + 1
\ln(x + y) = \ln x + \ln y
\int_0^1 \sqrt{x}\,dx = 0.6669
\begin{cases} 1 & x \ge 0 \\ 0 & x < 0 \end{cases} = \begin{cases} 1 & x > 0 \\ 0 & x \le 0 \end{cases}
"""


def lines(text):
    return text.strip().split("\n")
