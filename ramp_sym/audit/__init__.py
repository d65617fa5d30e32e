"""A manuscript against the model: formulas, claims and numbers."""
