"""The templates of the LaTeX documents and of the HTML report."""

from functools import cache
from pathlib import Path

import jinja2

_OWN = Path(__file__).parent


@cache
def template(name: str, folder: Path = _OWN) -> jinja2.Template:
    """HTML is escaped. LaTeX has delimiters of its own, as braces and % are taken."""
    is_html = name.endswith(".html")
    block, variable = (("{%", "%}"), ("{{", "}}")) if is_html else (("<%", "%>"), ("<<", ">>"))
    environment = jinja2.Environment(
        *block,
        *variable,
        comment_start_string="<#",
        comment_end_string="#>",
        loader=jinja2.FileSystemLoader([folder, _OWN]),
        autoescape=is_html,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(name)
