"""From LaTeX, TOML and CSV to objects. Text is parsed by grammars, and never evaluated."""
