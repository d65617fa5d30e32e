"""The letters of the formulas, by the names that marks and counterexamples give them."""

_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "theta": "θ", "lambda": "λ"}
_GREEK |= {"mu": "μ", "rho": "ρ", "pi": "π", "psi": "ψ"}

SPELLINGS = {name: (f"\\{name}", f"\\{name}", glyph) for name, glyph in _GREEK.items()} | {
    "t1": ("t_1", "t_{1}", "{t}_{1}"),
    "c2": ("c_2", "c_{2}"),
    "Cp": ("C_p", "C_{p}", r"C_{\mathrm{p}}"),
    "Ie": ("I_e", "I_{e}"),
    "Q*": ("Q^*", "Q^{*}", r"Q^{\ast}"),
    "cbar": (r"\bar{c}", r"\bar c"),
    "HC": ("HC", r"\mathrm{HC}"),
    "K1": ("K_1", "K_{1}"),
}

# No product of these spells a function or a name: there is no m for `max`, and no H for `HC`.
PARAMETERS = (
    *"abchprAabDITdf",
    *("alpha", "beta", "delta", "theta", "lambda", "mu", "rho", "t1", "c2", "Cp", "Ie"),
    *("Q*", "cbar"),
)
VARIABLES = ("x", "t", "u", "y", "s", "T", "t1")
DUMMIES = ("x", "t", "u", "s")
INDICES = ("j", "k", "i")
COUNTS = ("n", "N")
WHOLE = INDICES + COUNTS
NAMES = ("Z", "K", "R", "W", "w", "HC", "K1", "f", "beta", "pi", "gamma", "D", "I")
FUNCTIONS = ("g", "G", "F", "R", "f", "beta", "psi", "D", "I", "h")
SEQUENCES = ("B", "V", "q")
FUNCTIONS_BY_DEFAULT = ("f", "beta")  # before a bracket, these are no factors


class Letters:
    """Hands out letters, each only once."""

    def __init__(self, rng):
        self.rng, self.taken = rng, set()

    def fresh(self, pool):
        unused = [name for name in pool if name not in self.taken]
        name = self.rng.choice(unused)
        self.taken.add(name)
        return name
