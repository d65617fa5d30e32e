"""An identity between two SymPy expressions, with no manuscript around it."""
