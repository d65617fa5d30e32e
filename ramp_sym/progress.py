"""How a long job tells its caller where it stands."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[int, int], None]  # called with (done, total)


def silent(done: int, total: int) -> None:
    """Report nothing."""
