"""The cell magic `%%verify`, for Jupyter and IPython."""

import re
import sys
from os import PathLike
from typing import Any

from ramp_sym import api
from ramp_sym.errors import InputError

_MARKDOWN = re.compile(r"<!--|^[ \t]*(```|~~~|#{1,6} |:::)|\$\$[ \t]*(\{#|\(\S+\)[ \t]*$)", re.M)
_MATHEMATICS = re.compile(r"\$|(?<!\\)\\[\[(]|\\begin\{(?!\w*(cases|matrix|ed|split|array)\})")


def _checked(shell: Any, options: Any, cell: str) -> Any:
    markdown = options.markdown or bool(_MARKDOWN.search(cell))
    if not markdown and not _MATHEMATICS.search(cell):
        cell = f"\\[{cell}\n\\]"
    model = options.model and options.model.strip("'\"")
    if model in shell.user_ns:
        model = shell.user_ns[model]
        if not hasattr(model, "with_values") and not isinstance(model, str | PathLike):
            raise InputError(f"{options.model} is neither a model nor the name of a file")
    return api.verify_text(
        cell,
        model=model,
        identify=options.identify,
        time_limit=options.time_limit,
        markdown=markdown,
    )


def load_ipython_extension(shell: Any) -> None:
    """Give an IPython `shell` the magic `%%verify`. It is what `%load_ext ramp_sym` calls."""
    from IPython.core.error import UsageError
    from IPython.core.magic_arguments import argument, magic_arguments, parse_argstring
    from IPython.display import display

    def verify(line: str, cell: str) -> Any:
        """Prove or refute the formulas in this cell: LaTeX, Markdown, or one bare equation."""
        options = parse_argstring(verify, line)
        try:
            audit = _checked(shell, options, cell)
        except InputError as error:
            raise UsageError(str(error)) from None
        if options.strict and not audit.passes(strict=True):
            display(audit)
            raise UsageError("the cell does not pass under --strict")
        return audit

    for declare in (
        argument("--time-limit", type=float, default=api.TIME_LIMIT, help="Seconds an equation."),
        argument("--markdown", action="store_true", help="The cell is Markdown."),
        argument("--identify", action="store_true", help="Match unmarked equations to the model."),
        argument("--strict", action="store_true", help="Stop the notebook if anything fails."),
        argument("--model", help="A model file, or a variable that holds a model."),
        magic_arguments(),
    ):
        declare(verify)
    shell.register_magic_function(verify, "cell", "verify")


def load_where_ipython_runs() -> None:
    """IPython is never imported for this, and another package's `%%verify` is left in place."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None and shell.find_cell_magic("verify") is None:
        load_ipython_extension(shell)
