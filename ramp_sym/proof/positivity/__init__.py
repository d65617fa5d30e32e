"""Proofs of the sign of a formula, from inequalities between its symbols. `Region` is the entry.

`cells` turns the inequalities into positive symbols. `search` factors the formula in `ring`, and
tries the certificates of `algebraic` and `analytic` on each factor; `guide` spares it lost causes.
"""
