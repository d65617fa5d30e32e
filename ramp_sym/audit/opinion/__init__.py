"""A second opinion on each verdict, from the syntax tree and with no translation to SymPy."""
