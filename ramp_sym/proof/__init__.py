"""Proofs, counterexamples and sign certificates. Nothing here knows of inventory."""
