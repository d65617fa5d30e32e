"""Markdown, notebooks and Word files as LaTeX, with each character's place in the file as saved."""
