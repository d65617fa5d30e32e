"""Arb's working precision, which python-flint keeps once for the whole process."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from flint import ctx

from ramp_sym.proof.budget import check_time

_IN_USE = RLock()
_PATIENCE = 0.05  # seconds between two looks at the time limit


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at this precision, and restore the one before. Other threads wait their turn."""
    while not _IN_USE.acquire(timeout=_PATIENCE):
        check_time()
    before = ctx.prec
    try:
        ctx.prec = bits
        yield
    finally:
        ctx.prec = before
        _IN_USE.release()
