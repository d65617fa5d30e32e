"""Formulas in the notations of authors. What stands before each ;; is an earlier display."""

TRUE_NOTATION = r"""
\sum_{i=1}^{3} c_i x = (c_1 + c_2 + c_3) x
\sum_{i=1}^{n} (a_{i+1} - a_i) = a_{n+1} - a_1
\sum_{i=1}^2 \sum_{j=1}^2 x_{ij} = x_{11} + x_{12} + x_{21} + x_{2,2}
\sum_{i=1}^n c_{hi} c_{\min} = c_{\min} \sum_{k=1}^n c_{hk}
\sum_{t=1}^{T} d_t = d_T + \sum_{t=1}^{T-1} d_t
C_j = j^2 + a ;; \sum_{i=1}^n (C_{i+1} - C_i) = n^2 + 2n
C_j = \frac{A_j}{Q_j} ;; \sum_{i=1}^2 C_i = \frac{A_1}{Q_1} + C_2
S = \sum_{i=1}^2 w_i ;; S - w_1 = w_2
\int_a^b e^x\,dx = e^x \Big|_a^b
\int_0^T t e^{t}\,dt = t e^t \bigg\rvert^{T}_{0} - \int_0^T e^t\,dt
\left[ a t^2 \right]_{t=0}^{t=T} = a T^2
\left. \frac{x^3}{3} \right]_0^3 = [x^2]_0^3
\int_0^2 2x e^{x^2} dx = [e^u]_0^4
x (x + 1) \Big|_{x=0}^{1} = 2
g(x) = x^2 ;; g(x)|_{x=3} = 9
(x)^+ - (x)^- = x
(x)^+ + (x)^- = x
g(t) = t - 2 ;; g(1)^+ + g(5)^{+} = 3
\det\begin{pmatrix} a & b \\ c & d \end{pmatrix} = ad - bc
\left| \begin{array}{ccc} 1&a&a^2 \\ 1&b&b^2 \\ 1&c&c^2 \\ \end{array} \right| = (b-a)(c-a)(c-b)
\binom{n}{2} = \frac{n!}{2!(n-2)!}
(n+1)! = (n+1)\,n!
{5 \choose 2} + \binom{n}{n-1} = 10 + n
\binom{n}{k} + \binom{n}{k+1} = \binom{n+1}{k+1}
\sum_{k=0}^3 \frac{x^k}{k!} = 1 + x + \frac{x^2}{2} + \frac{x^3}{6}
\sum_{k=0}^5 \binom{3}{k} = 8
\mathbb{E}(X)^+ = \mathbb{E}[\max(X, 0)]
\forall x, y > 0, \ln(xy) = \ln x + \ln y
\text{For all } x > 0, \sqrt{x^2} = x
\sqrt{x^2} = x \quad (\forall x > 0)
\sum_{1 \le i \le n} 2i = n(n+1)
2 \cdot 100 = 200 \, \frac{\text{units}}{\text{year}}
2 \cdot 50{,}100 = \text{Rs. } 100,200
2 \cdot 100 = \textbf{200 units} \quad \checkmark
\overline{TC} = 3 ;; \overline{TC} + 1 = \mathrm{Max}(4, 1)
\tan^{-1} x = \arctan x
6 \div 3 \times 2 = 4
\$1,250.50 + \$1{,}000 + 1\,000 = \text{\$}3{,}250.50
2(1,200) + \max(1,200) = 2600
12\% \cdot 50 = 6
\frac{1}{4} \times 100 = 25\%
0{,}5 + 0{,}25 = 0.75
y(t) = \sin t ;; \ddot{y} + y = \dot y(0) - 1
\overbrace{(a + b)}^{\text{both costs}} c = \boxed{\textcolor[rgb]{1,0,0}{ac} + {\color{red} bc}}
\frac{\cancel{a} b}{\cancel{a}} = \underline{\bm{2} b} / 2
\pdv[2]{x}\qty(x^3) = \eval{\dv{t^2}{t}}_{t = 3x}
\int_0^1 \abs{-2} x \dd x = \num{1}
\Large N^{*2} + {N^*}^2 = 2 (N*)^2
4 \cdot 6 = \textbf{24}
e^\frac{x}{2} = \sqrt{e^x}
(a x^2)' + (x^3)'' = 2ax + 6x
[f(x)g(x)]^{\prime} = f'(x) g(x) + f(x) g'(x)
\partial_x \partial_y (x^2 y^2) = \frac{2y}{3} \partial_{x}^2 (x^3)
\frac{\partial^2 g(x, y)}{\partial x \partial y} = \frac{\partial^2 g(x, y)}{\partial y \partial x}
\frac{\partial}{\partial x} [x g(x, y)] = g(x, y) + x \frac{\partial g(x, y)}{\partial x}
C(Q, b) = b^2/Q ;; \frac{\partial^2 C}{\partial Q \partial b} = \frac{2}{b} \pdv{C(Q, b)}{Q}
TC^{opt} = 2 T_{\min} ;; TC^{\text{opt}} - T_{min} = T_{\text{min}}
\text{AC}(T) = \frac{A}{T} ;; T \cdot \mathrm{AC}(T) = A
\text{Total cost} = A + hQ ;; \text{Total Cost} - A = hQ
\mathbb{E}[a + b] = \mathbb{E}\left[ b + a \right]
3 \cdot 4 = 12 \text{ \$/year}
3 \cdot 4 = \$12/\text{unit}
\frac{2a}{2} = a \text{ units per year}
3 \cdot 4 = 12\,\mathrm{kg}
\sqrt{x^2} = x \quad \forall x > 0
\forall x \in \mathbb{R}^+: \sqrt{x^2} = x
(x + y)^2 \cdot 1 = (y + x)^2 \text{ for all } x, y
\sqrt{x^2} = |x|, \quad x \in \mathbb{R}
\sqrt{x^2} = x, \quad x \in [0, \infty)
\log_b x = \frac{\ln x}{\ln b}
\log_3 81 = 4
\sec^2 x - \tan^2 x = \csc^2 x - \cot^2 x
\frac{d}{dx} \arcsin x = \frac{1}{\sqrt{1 - x^2}}
\arccos \frac12 = \frac{\pi}{3}
\int\nolimits_0^1 {{\rm e}^t {\kern 1pt} {\rm{d}}t} = \mathrm{e} - 1
I(t) = t^2 ;; \frac{\text{dI}\left( t \right)}{\text{dt}} = 2\ t
{a \mathord{\left/ {\vphantom {a b}} \right. \kern-\nulldelimiterspace} b} = \frac{a}{b}
h.\frac{Q}{2} + \ell = \ell + \frac{hQ}{2}
\sqrt{2 D K / h} = \sqrt{\frac{2DK}{h}}
"""

FALSE_NOTATION = r"""
\sum_{i=1}^n c_i = n c_1
\sum_{i=1}^{n} (a_{i+1} - a_i) = a_{n+1} - a_0
\sum_{i=1}^n a_i b_i = \sum_{i=1}^n a_i \cdot \sum_{j=1}^n b_j
\int_0^2 x\,dx = x^2 \Big|_0^2
(a - b)^+ = a - b
\begin{vmatrix} a & b \\ c & d \end{vmatrix} = ad + bc
\binom{n}{2} = \frac{n(n+1)}{2}
(n+1)! = n \cdot n!
15\% \cdot 200 = 3
2 \cdot 1{,}200 = 2{,}500
\underbrace{a + a}_{\text{twice}} = 3a
(x^3)' = 3x
\log_3 9 = 3
\cot x = \tan x
"""
