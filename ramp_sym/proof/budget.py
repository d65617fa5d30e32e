"""Time limits, so that a hard formula ends as undecided and never hangs."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import monotonic

_TICK = 0.1  # seconds
_deadline: ContextVar[float] = ContextVar("deadline", default=inf)


class OutOfTime(BaseException):
    """The time limit has passed. No `except Exception` in a library may swallow this."""


def check_time(*_: object) -> None:
    """Raise `OutOfTime` past the deadline. Every long loop calls this."""
    if monotonic() > _deadline.get():
        _deadline.set(monotonic() + _TICK)  # so that no signal interrupts the clean-up
        raise OutOfTime


def time_left() -> float:
    return _deadline.get() - monotonic()


def _alarm_is_free() -> bool:
    return (
        hasattr(signal, "setitimer")
        and threading.current_thread() is threading.main_thread()
        and signal.getitimer(signal.ITIMER_VIRTUAL)[0] == 0
    )


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Limit the time of a block. Where signals exist, they also interrupt SymPy's own loops."""
    alarm = _alarm_is_free()
    if alarm:
        previous = signal.signal(signal.SIGVTALRM, check_time)
        signal.setitimer(signal.ITIMER_VIRTUAL, _TICK, _TICK)
    token = _deadline.set(min(_deadline.get(), monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)
        if alarm:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            signal.signal(signal.SIGVTALRM, previous)
