"""What ramp-sym relies on in SymPy. If one of these fails, a new SymPy has changed it."""

from sympy import Abs, Dummy, Integral, Mul, Symbol, exp, sqrt, symbols

from ramp_sym.proof.functions import arbitrary

u, v, w = symbols("u v w", real=True)


def test_a_root_of_a_real_square_is_an_absolute_value():
    assert sqrt(u**2) == Abs(u)
    assert sqrt(u * v) != sqrt(u) * sqrt(v)


def test_nested_integrals_are_stored_flat_with_the_outermost_last():
    assert Integral(Integral(u, (u, 0, v)), (v, 0, w)).limits == ((u, 0, v), (v, 0, w))


def test_a_limit_may_hold_the_free_symbol_of_the_same_name():
    assert Integral(u, (u, 0, u)).free_symbols == {u}
    assert Dummy("u") != Symbol("u")


def test_exponentials_stay_separate_factors():
    assert len(Mul.make_args(exp(u) * exp(v))) == 2


def test_the_chain_rule_reaches_primed_functions():
    beta = arbitrary("beta")
    assert beta(v - u).diff(u) == -arbitrary("beta", 1)(v - u)
    assert not beta(1).evalf().is_Number
