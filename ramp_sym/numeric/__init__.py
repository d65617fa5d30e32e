"""Solvers, generated from the derived formulas.

stable (forms that do not cancel) → lowering, enclosures (a graph of operations) → program →
targets (source code) → solver.
"""
