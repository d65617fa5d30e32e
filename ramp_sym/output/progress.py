"""Progress on standard error, shown only once a run proves to be long."""

import sys
from time import monotonic

_PATIENCE = 3.0  # seconds before the first report, and between lines in a log


class Progress:
    def __init__(self, what: str, many: int) -> None:
        """A run of `many` items or more is reported from the start."""
        self.what, self.many, self.live = what, many, sys.stderr.isatty()
        self.due = monotonic() + _PATIENCE
        self.shown = False

    def __call__(self, done: int, total: int) -> None:
        finished = done == total
        is_due = monotonic() >= self.due or (total >= self.many and not self.shown)
        if self.shown if finished else is_due:
            line = f"{done:,} of {total:,} {self.what} ({done / total:.0%})"
            text = "\r\x1b[K" + ("" if finished else line) if self.live else f"{line}\n"
            print(text, end="", file=sys.stderr, flush=True)
            self.due, self.shown = monotonic() + (0.1 if self.live else _PATIENCE), True
