"""Text to SymPy and back. It is parsed by grammars and never evaluated. No model is known here."""
