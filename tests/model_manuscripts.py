"""Formulas of some model files, worked out without ramp-sym as an author would print them.

A line is `mark :: formula`, and then any number of `:: right -> wrong`: slips to put in.
"""

from support import DATA, ROOT

FORMULAS = {
    "backorders": r"""
I :: I(t) = D(t_1 - t), \quad 0 \le t \le T :: t_1 - t -> T - t
ode :: \frac{dI(t)}{dt} = -D, \quad I(t_1) = 0 :: -D -> D
Q :: Q = DT :: DT -> D t_1
holding :: HC = \frac{h D t_1^2}{2} :: {2} -> {3}
waiting :: SC = \frac{s}{2} D(T - t_1)^2 :: {s} -> {h} :: T - t_1 -> T + t_1
objective :: TC(T, t_1) = \frac{A}{T} + \frac{h D t_1^2 + s D (T - t_1)^2}{2T} :: + s D -> - s D
cost :: TC = \frac{1}{T} \left[ A + h \int_0^{t_1} I(t) dt + \frac{s (Q - I(0))^2}{2D} \right] :: A + h -> 2A + h
slope t1 :: \frac{\partial TC}{\partial t_1} = \frac{D}{T} [h t_1 - s (T - t_1)] = 0 :: \frac{D}{T} -> D
slope t1 :: (h + s) t_1 - s T = 0 :: s T -> h T
slope t1 :: t_1 = \frac{s T}{h + s} :: h + s -> h - s
slope T :: s D (T^2 - t_1^2) - h D t_1^2 - 2A = 0 :: - 2A -> - A
curvature T :: \frac{\partial^2 TC}{\partial T^2} = \frac{2A + D (h + s) t_1^2}{T^3} > 0 :: T^3 -> T^2
curvature T t1 :: \frac{\partial^2 TC}{\partial T \partial t_1} = -\frac{D (h + s) t_1}{T^2} :: = - -> =
hessian :: |H| = \frac{2 A D (h + s)}{T^4} > 0 :: 2 A -> 4 A
T :: T^* = \sqrt{\frac{2A (h + s)}{D h s}} :: 2A -> A
cost; root T^* :: TC^* = \sqrt{\frac{2 A D h s}{h + s}} :: h + s -> h + 2s
""",
    "linked-credit": r"""
I :: I(t) = \frac{D}{\theta} \left( e^{\theta (T - t)} - 1 \right) :: - 1 -> + 1
I :: I'(t) + \theta I(t) = -D :: + \theta -> - \theta
Q :: Q = I(0) = \frac{D}{\theta} (e^{\theta T} - 1) :: e^{\theta T} -> e^{-\theta T}
decay :: DC = \frac{c D}{\theta} (e^{\theta T} - \theta T - 1) :: c D -> p D
charged; when M <= T :: IC = \frac{c I_c D}{\theta^2} [e^{\theta (T - M)} - \theta (T - M) - 1] :: I_c -> I_e
charged; choose terms=cash :: IC = \frac{c I_c}{\theta} (Q - DT) :: Q - -> Q +
earned :: IE = \begin{cases} p I_e D M^2 / 2, & M \le T \\ p I_e D T (M - T/2), & T < M \end{cases} :: M - T/2 -> M + T/2
cost; choose terms=credit; when T <= M :: TC_2(T) = \frac{A}{T} + \frac{(h + c\theta) D}{\theta^2 T} (e^{\theta T} - \theta T - 1) - p I_e D (M - \frac{T}{2}) :: - p I_e -> + p I_e
slope; when T <= M :: (h + c\theta) \frac{D}{\theta^2} (\theta T e^{\theta T} - e^{\theta T} + 1) + \frac{p I_e D T^2}{2} - A = 0 :: + 1) -> - 1)
slope; choose terms=cash :: TC'(T) = \frac{h + c\theta + c I_c}{\theta T^2} \left( T \frac{dQ}{dT} - Q \right) - \frac{A}{T^2} :: - Q -> + Q
T; when Q = W, T <= M :: e^{\theta T} = 1 + \frac{\theta W}{D} :: 1 + -> 1 -
""",
    "price": r"""
D :: D(p) = a - bp :: - b -> + b
I; when 0 <= t <= td :: I_1(t) = D(t_d - t) + \frac{D}{\theta} [e^{\theta (t_1 - t_d)} - 1] :: t_1 - t_d -> t_1 - t
I; when t1 <= t <= T :: I_3(t) = -\frac{D}{\delta} \left\{ \ln[1 + \delta (T - t_1)] - \ln[1 + \delta (T - t)] \right\} :: = - -> =
ode I; when t1 < t :: \frac{dI_3(t)}{dt} = \frac{-D}{1 + \delta (T - t)} :: T - t -> T - t_1
backlog :: S = \frac{a - bp}{\delta} \ln[1 + \delta (T - t_1)] :: {\delta} -> {\theta}
lost_sales :: OC = \pi D \left[ T - t_1 - \frac{\ln[1 + \delta (T - t_1)]}{\delta} \right] :: \pi -> s
holding :: HC = h D \left[ \frac{t_d^2}{2} + \frac{t_d}{\theta} (e^{\theta (t_1 - t_d)} - 1) + \frac{e^{\theta (t_1 - t_d)} - \theta (t_1 - t_d) - 1}{\theta^2} \right] :: {2} + -> {2} -
slope t1 :: (p - c + \pi + \frac{s}{\delta}) \frac{\delta (T - t_1)}{1 + \delta (T - t_1)} - (c + \frac{h}{\theta}) (e^{\theta (t_1 - t_d)} - 1) - h t_d e^{\theta (t_1 - t_d)} = 0 :: + \pi -> - \pi
curvature p :: \frac{\partial^2 TP}{\partial p^2} = -\frac{2b}{T} \left[ t_1 + \frac{\ln(1 + \delta (T - t_1))}{\delta} \right] < 0 :: 2b -> b
""",
    "production": r"""
I; when t1 <= t <= t2 :: I(t) = \frac{P - D}{\theta} (1 - e^{-\theta (t - t_1)}) :: P - D -> P
I :: I(t) = \frac{D}{\theta} (e^{\theta (t_3 - t)} - 1), \quad t_2 \le t \le t_3 :: (t_3 - t) -> (T - t)
t2 :: t_2 = \frac{1}{\theta} \ln \frac{(P - D) e^{\theta t_1} + D e^{\theta t_3}}{P} :: {P} -> {D}
t2 :: (P - D)(1 - e^{-\theta (t_2 - t_1)}) = D (e^{\theta (t_3 - t_2)} - 1) :: t_3 - -> T -
peak :: I_m = \frac{D}{\theta} (e^{\theta (t_3 - t_2)} - 1) = \frac{P - D}{\theta} (1 - e^{\theta (t_1 - t_2)}) :: (1 - -> (1 +
carried :: H = \frac{P (t_2 - t_1) - D (t_3 - t_1)}{\theta} :: - D -> + D
waiting :: B = \frac{P (P - D) t_1^2}{2D} :: {2D} -> {2P}
slope T :: \frac{\partial TC}{\partial T} = \frac{(h + c\theta) I(t_2) - \mathrm{cost}}{T} :: h + -> h -
""",
    "warehouses": r"""
R :: I_r(t) = \frac{D}{b} (e^{b (t_r - t)} - 1) :: {b} -> {a}
O; when t <= tr :: I_o(t) = W e^{-at} :: -at -> -bt
t1 :: t_1 = t_r + \frac{1}{a} \ln \left( 1 + \frac{a W e^{-a t_r}}{D} \right) :: e^{-a -> e^{a
O; when tr <= t <= t1 :: I_o(t) = \left( W + \frac{D}{a} e^{a t_r} \right) e^{-at} - \frac{D}{a} :: W + -> W -
waiting :: SC = \frac{s D}{r^2} [e^{-r t_1} - e^{-rT} (1 + r t_s)] :: 1 + r -> 1 - r
purchases :: PC = c \left[ W + \frac{D}{b} (e^{b t_r} - 1) + D(T - t_1) e^{-rT} \right] :: e^{-rT} -> e^{-r t_1}
""",
    "power-demand": r"""
ode :: \frac{dI}{dt} + \theta I(t) = -a I(t)^b :: -a -> a
I :: I(t) = \left[ \left( q^{1-b} + \frac{a}{\theta} \right) e^{\theta (1-b)(T-t)} - \frac{a}{\theta} \right]^{1/(1-b)} :: (T-t)} -> (T+t)}
Q :: Q = \left[ \left( q^{1-b} + \frac{a}{\theta} \right) e^{\theta (1-b) T} - \frac{a}{\theta} \right]^{\frac{1}{1-b}} - q :: - q -> + q
profit :: \Pi = \frac{(p - c) Q - A - (h + p\theta) \int_0^T I(t) dt}{T} :: p\theta -> c\theta
""",
    "equal-cycles": r"""
T :: T = H/m :: H/m -> m/H
D :: D(u) = a + bu :: bu -> bu^2
short :: B(s) = \int_{s + KT}^{s + T} (a + bu) \left[ c e^{-rT} + \frac{w}{r} (e^{r(s - u)} - e^{-rT}) \right] du :: {w} -> {h}
stocked :: F(s) = (c + \frac{h}{r}) K T (a + bs + \frac{bKT}{2}) - \frac{h}{r} \int_0^{KT} D(s + x) e^{-rx} dx :: {bKT}{2} -> {bKT}{3}
present_value :: PV = A \frac{1 - e^{-rH}}{1 - e^{-rT}} + \sum_{j=0}^{m-1} e^{-rjT} [\mathrm{stocked}(jT) + \mathrm{short}(jT)] :: e^{-rH} -> e^{rH}
slope :: \frac{\partial PV}{\partial K} = T \left[ c (1 - e^{-rT}) + \frac{h}{r} (1 - e^{-rKT}) - \frac{w}{r} (e^{-rKT} - e^{-rT}) \right] \sum_{j=0}^{m-1} D((j + K) T) e^{-rjT} :: - \frac{w} -> + \frac{w}
""",
    "customer-credit": r"""
I :: I(t) = D (1 + m - t) \ln \frac{1 + m - t}{1 + m - T} :: m - T -> m + T
Q :: Q = D (1 + m) \ln \left( \frac{1 + m}{1 + m - T} \right) :: D (1 + m) -> D (1 - m)
paid :: P(t) = \begin{cases} 0, & t \le N \\ D(t - N), & N < t \le T + N \\ DT, & \text{otherwise} \end{cases} :: (t - N) -> (t - M)
earned; when N <= M <= T + N :: IE = \frac{p I_e D (M - N)^2}{2} :: M - N -> M + N
earned; when T + N <= M :: IE = p I_e D T (M - N - \frac{T}{2}) :: {T}{2} -> {T}{4}
charged; when M <= N :: IC = c I_c D T (N - M + \frac{T}{2}) :: c I_c -> p I_c
curvature; when N <= M <= T + N :: \frac{d^2 \Pi}{dT^2} = -\frac{1}{T} \left[ \frac{c D (1 + m)}{(1 + m - T)^2} + \frac{h D}{2} \left( 1 + \frac{(1 + m)^2}{(1 + m - T)^2} \right) + c I_c D + 2 \frac{d}{dT} \mathrm{profit} \right] :: + c I_c -> - c I_c
""",
    "implicit": r"""
t1 :: Q = \int_0^{t_1} (a + bt) e^{\theta t} dt :: a + bt -> a - bt
t1 :: \theta^2 Q - (a\theta - b)(e^{\theta t_1} - 1) - b \theta t_1 e^{\theta t_1} = 0 :: a\theta - b -> a\theta + b
I; when t <= t1 :: I(t) = e^{-\theta t} \int_t^{t_1} (a + bx) e^{\theta x} dx :: e^{-\theta t} -> e^{\theta t}
I; when t <= t1 :: I(t) = e^{-\theta t} \left( Q - \int_0^t (a + bx) e^{\theta x} dx \right) :: Q - -> Q +
slope ts :: \frac{\partial C}{\partial t_s} = \frac{s t_s (a + b t_1 + b t_s / 2) - \mathrm{cost}}{T} :: s t_s -> h t_s
slope Q :: \frac{h}{\theta} (a + b t_1)(e^{\theta t_1} - 1) + \frac{s b t_s^2}{2} = \mathrm{cost} :: {2} = -> {3} =
""",
    "awkward-names": r"""
O :: O(t) = \frac{\lambda}{E + \gamma} \left( e^{(E + \gamma) T - \gamma t} - e^{E t} \right) :: {E + \gamma} -> {E - \gamma}
N :: N = \frac{S + \pi O(0)}{T} + \frac{I \pi + \beta}{T} \int_0^T O(t) dt :: + \beta -> - \beta
""",
    "darzanou-skouri": r"""
holding_cost; when t1 <= mu :: HC = \frac{c_1}{\theta} \int_0^{t_1} f(x) (e^{\theta x} - 1) dx :: - 1 -> + 1
order_level; when t1 <= mu :: S = \frac{a}{b + \theta} (e^{(b + \theta) t_1} - 1) :: {b + \theta} -> {b - \theta}
interest_charged; choose pay=M1; when mu <= M1 <= t1 :: P = \frac{C_p (1 - r) I_c f(\mu)}{\theta} \int_{M_1}^{t_1} (e^{\theta (t_1 - t)} - 1) dt :: 1 - r -> 1 + r
""",
}


def model_path(name):
    gallery = ROOT / "derivations" / "models" / f"{name}.toml"
    return gallery if gallery.exists() else DATA / "models" / f"{name}.toml"


def entries(name):
    """(mark, formula, the formula with each slip)."""
    for line in FORMULAS[name].strip().splitlines():
        mark, formula, *slips = line.split(" :: ")
        changes = [slip.split(" -> ") for slip in slips]
        assert all(right in formula for right, _ in changes), line
        yield mark, formula, [formula.replace(right, wrong, 1) for right, wrong in changes]
