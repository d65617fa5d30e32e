"""Every part of a statement on a model file counts: equalities, left sides, ranges and signs."""

import pytest
from model_manuscripts import model_path
from support import check


def cases(text):
    """Each line is `verdict :: model :: mark :: formula`."""
    rows = [line.split(" :: ") for line in text.strip().splitlines()]
    return pytest.mark.parametrize(("verdict", "model", "mark", "formula"), rows)


def assert_verdict(verdict, model, mark, formula):
    finding = check(mark, formula, model=model_path(model))
    assert finding.verdict == verdict, finding.reason


@cases(r"""
refuted :: equality :: Q1 :: Q_1^* = \sqrt{2 A_1 D_1 / h_1}
proved :: equality :: Q1 :: Q_1^* = (W - w_2 Q_2)/w_1
proved :: equality :: Q1 :: w_2 (h_1/2 - A_1 D_1/Q_1^2) = w_1 (h_2/2 - A_2 D_2/Q_2^2)
refuted :: equality :: cost :: C^* = \sqrt{2 A_1 D_1 h_1} + \sqrt{2 A_2 D_2 h_2}
refuted :: equality :: slope Q1 :: h_1/2 - A_1 D_1/Q_1^2 = 0
proved :: equality :: slope Q1 :: w_2 (h_1/2 - A_1 D_1/Q_1^2) = w_1 (h_2/2 - A_2 D_2/Q_2^2)
proved :: equality :: slope Q1 :: \frac{\partial C}{\partial Q_1} = h_1/2 - A_1 D_1/Q_1^2
undecided :: equality :: slope Q1 :: \frac{\partial C}{\partial Q_1} = h_1/2 - A_1 D_1/Q_1^2 = 0
proved :: equality :: curvature Q1 :: C'' = 2 A_1 D_1/Q_1^3 + 2 A_2 D_2 w_1^2/(w_2^2 Q_2^3)
proved :: backorders :: T; when t1 = T :: T^* = \sqrt{\frac{2A}{Dh}}
refuted :: backorders :: T; when t1 = T/2 :: T^* = \sqrt{\frac{2A (h + s)}{D h s}}
proved :: backorders :: T; when t1 = T/2 :: T^* = \sqrt{\frac{8A}{D (h + s)}}
proved :: backorders :: slope T; when t1 = T :: \frac{dC}{dT} = hD/2 - A/T^2 = 0
refuted :: backorders :: slope T; when t1 = T/2 :: s D (T^2 - t_1^2) - h D t_1^2 - 2A = 0
proved :: backorders :: slope t1; when T = 1 :: (h + s) t_1 - s = 0
undecided :: backorders :: slope T; when T = 1 :: s D (1 - t_1^2) - h D t_1^2 - 2A = 0
""")
def test_under_an_equality_the_optimum_is_the_constrained_one(verdict, model, mark, formula):
    assert_verdict(verdict, model, mark, formula)
