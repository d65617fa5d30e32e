"""Time limits, so that a hard formula ends as undecided and never hangs.

Our own loops ask `check_time`. Those of SymPy do not, so a watchdog thread raises `OutOfTime` in
any thread that is past its deadline. It needs no signal, and it lives only while a limit does.
"""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf
from threading import Lock, Thread, get_ident
from time import monotonic, sleep
from types import FrameType
from typing import NamedTuple

_TICK = 0.05  # seconds between the watchdog's rounds, and for a loop to stop by itself
# Cut short, these would leave a module half imported, a lock held or a precision changed.
_DELICATE_MODULES = frozenset({"importlib._bootstrap", "threading", __name__})
_DELICATE_FUNCTIONS = frozenset({"__enter__", "__exit__", "_set_prec", "_set_dps"})

_raise_in_thread = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_ulong, ctypes.py_object)(
    ("PyThreadState_SetAsyncExc", ctypes.pythonapi)
)


class OutOfTime(BaseException):
    """The time limit has passed. No `except Exception` in a library may swallow this."""


class _Limit(NamedTuple):
    deadline: float
    owner: FrameType | None  # the frame with the `with` statement


_NO_LIMIT = _Limit(inf, None)
_limits: dict[int, _Limit] = {}  # for each thread, the one that ends first


def check_time() -> None:
    """Raise `OutOfTime` past the deadline. Every long loop calls this."""
    if monotonic() > _limits.get(get_ident(), _NO_LIMIT).deadline:
        raise OutOfTime


def time_left() -> float:
    return _limits.get(get_ident(), _NO_LIMIT).deadline - monotonic()


def _is_delicate(frame: FrameType | None, owner: FrameType | None) -> bool:
    """Whether a call that the block has made, and that has not returned, must run to its end."""
    while frame is not None and frame is not owner:
        module, function = frame.f_globals.get("__name__"), frame.f_code.co_name
        if module in _DELICATE_MODULES or function in _DELICATE_FUNCTIONS:
            return True
        frame = frame.f_back
    return False


def _interrupt(thread: int, limit: _Limit) -> None:
    frame = sys._current_frames().get(thread)
    if frame is None or _is_delicate(frame, limit.owner):
        return
    if sys._current_frames().get(thread) is frame:  # it may have run on while we looked
        _raise_in_thread(thread, OutOfTime)


class _Watchdog:
    def __init__(self) -> None:
        self._lock = Lock()  # held for the whole of a round
        self._is_running = False

    def start(self) -> None:
        with self._lock:
            if not self._is_running:
                with suppress(RuntimeError):  # with no thread to be had, `check_time` is left
                    Thread(target=self._run, name="ramp-sym time limit", daemon=True).start()
                    self._is_running = True

    def settle(self) -> None:
        """Wait for the end of a round. What that has sent is raised here, and not later."""
        with self._lock:
            monotonic()  # the interpreter looks for such an exception after a call

    def _run(self) -> None:
        while self._is_needed_after_a_round():
            pass

    def _is_needed_after_a_round(self) -> bool:
        """Each round raises anew, for a callback or a `__del__` swallows what is raised in it."""
        sleep(_TICK)
        with self._lock:
            for thread, limit in _limits.copy().items():
                if monotonic() > limit.deadline + _TICK:
                    _interrupt(thread, limit)
            self._is_running = bool(_limits)
            return self._is_running


_watchdog = _Watchdog()


def _after_fork() -> None:
    """A child has only the thread that forked, and a lock that another may have held."""
    global _watchdog
    _watchdog = _Watchdog()
    for thread in _limits.keys() - {get_ident()}:
        del _limits[thread]
    if _limits:
        _watchdog.start()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Limit the time of a block, in this thread. An inner limit cannot extend an outer one."""
    thread, deadline = get_ident(), monotonic() + seconds
    outer = _limits.get(thread, _NO_LIMIT)
    if not deadline < outer.deadline:
        yield
        return
    try:
        _limits[thread] = _Limit(deadline, sys._getframe(2))
        _watchdog.start()
        yield
    finally:
        # No call comes before the limit is lifted, so nothing can be raised before it.
        if outer is not _NO_LIMIT:
            _limits[thread] = outer
        elif thread in _limits:
            del _limits[thread]
        _watchdog.settle()
