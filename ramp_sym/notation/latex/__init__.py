"""The LaTeX reader.

source (files, macros) → displays (equations) → lexer → syntax (trees) → meaning (SymPy).
"""
