"""What the paper asserts beyond its formulas: claims, numbers and an algorithm."""
