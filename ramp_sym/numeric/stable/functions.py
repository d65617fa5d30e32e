"""The functions that stable forms are written in. Each target has a routine for them."""

from sympy import Function


class Divided(Function):
    """The divided difference exp[z0, …, zn]. It is positive, and rises with every node."""

    is_real = True


class Expm1(Function):
    """e^u - 1. SymPy rewrites its own `expm1` into the form that cancels."""

    is_real = True


class Logrel(Function):
    """log(1 + z)/z, which is 1 at 0. For z > -1 it is positive, and falls."""

    is_real = True
