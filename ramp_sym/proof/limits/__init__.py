"""Limits, improper integrals and infinite sums, reduced to closed forms that are proved."""
