"""Results as terminal text, LaTeX, HTML, CSV and plots."""
