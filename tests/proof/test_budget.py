"""The time limit, on work that would never end. No test here measures a time."""

import importlib
import os
import signal
import sys
import threading
import weakref
from contextlib import contextmanager, suppress
from math import inf
from time import sleep

import pytest
from support import PATIENCE, forever, in_a_thread, started

from ramp_sym.proof import budget
from ramp_sym.proof.budget import OutOfTime, check_time, time_left, time_limit


def is_stopped(work, seconds=0.01):
    try:
        with time_limit(seconds):
            work()
    except OutOfTime:
        return True
    return False


def outlast_the_watchdog():
    for _ in range(6):
        sleep(budget._TICK)


def test_a_loop_that_never_asks_is_stopped_in_any_thread():
    assert in_a_thread(lambda: is_stopped(lambda: sum(1 for _ in iter(int, 1))))
    assert is_stopped(lambda: [sleep(0.01) for _ in range(100 * PATIENCE)])


def test_a_loop_that_asks_is_stopped_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(budget, "_watchdog", budget._Watchdog())
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert is_stopped(check_time, seconds=-1)


def test_each_thread_has_its_own_limit():
    others_ended = threading.Event()

    def wait():
        while not others_ended.is_set():
            check_time()
            sleep(0.001)

    patient = [started(lambda s=s: is_stopped(wait, s)) for s in (inf, 10 * PATIENCE)]
    hasty = [started(lambda: is_stopped(forever)) for _ in range(4)]
    assert [result.result(PATIENCE) for result in hasty] == [True] * 4
    others_ended.set()
    assert [result.result(PATIENCE) for result in patient] == [False] * 2


def test_an_inner_limit_ends_only_its_own_block():
    def work():
        with time_limit(10 * PATIENCE):
            stopped = is_stopped(forever)
            outlast_the_watchdog()
            return stopped, PATIENCE < time_left() < inf

    assert in_a_thread(work) == (True, True)


def test_an_inner_limit_neither_extends_nor_swallows_an_outer_one():
    def work():
        with suppress(OutOfTime), time_limit(10 * PATIENCE):
            forever()
        forever()

    assert in_a_thread(lambda: is_stopped(work))


def test_nothing_is_raised_after_the_block(monkeypatch):
    """The block ends just after the watchdog has decided to interrupt it."""
    decided, send = threading.Event(), budget._raise_in_thread

    def send_late(*arguments):
        decided.set()
        outlast_the_watchdog()
        send(*arguments)

    def work():
        with suppress(OutOfTime), time_limit(0.01):
            while not decided.is_set():
                sleep(0.001)
        outlast_the_watchdog()
        outlast_the_watchdog()
        return time_left()

    monkeypatch.setattr(budget, "_raise_in_thread", send_late)
    assert in_a_thread(work) == inf


def test_what_a_finaliser_or_a_callback_swallows_is_raised_again(monkeypatch):
    swallowed = []
    monkeypatch.setattr(sys, "unraisablehook", lambda event: swallowed.append(event.exc_type))

    class Stubborn:
        __del__ = forever

    def work():
        Stubborn()
        watched = set()
        reference = weakref.ref(watched, forever)
        del watched
        forever(reference)

    assert in_a_thread(lambda: is_stopped(work, seconds=0.2))
    assert swallowed == [OutOfTime, OutOfTime]


@pytest.fixture
def importable(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path / "slow_module.py"
    sys.modules.pop("slow_module", None)


def test_an_import_runs_to_its_end(importable):
    importable.write_text("import time\nfor _ in range(30): time.sleep(0.01)\nis_whole = True")
    assert in_a_thread(lambda: is_stopped(lambda: forever(importlib.import_module("slow_module"))))
    assert sys.modules["slow_module"].is_whole


def test_a_limit_holds_in_a_module_that_is_being_imported(importable):
    importable.write_text(
        "import time\nfrom ramp_sym.proof.budget import time_limit\n"
        "def forever():\n    while True: time.sleep(0.001)\n"
        "with time_limit(0.01): forever()"
    )
    with pytest.raises(OutOfTime):
        in_a_thread(lambda: importlib.import_module("slow_module"))


def test_a_context_manager_puts_back_what_it_changed():
    steps = []

    @contextmanager
    def setting():
        outlast_the_watchdog()
        steps.append("set")
        try:
            yield
        finally:
            outlast_the_watchdog()
            steps.append("put back")

    def work():
        with setting():
            forever()

    assert in_a_thread(lambda: is_stopped(work, seconds=0.1))
    assert steps == ["set", "put back"]


def test_no_thread_is_left_behind():
    with time_limit(PATIENCE):
        watchdogs = [t for t in threading.enumerate() if t.name == "ramp-sym time limit"]
    for watchdog in watchdogs:
        watchdog.join(PATIENCE)
    assert {watchdog.is_alive() for watchdog in watchdogs} == {False}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("limit_in_child", [inf, 0.01], ids=["inherited", "new"])
def test_a_limit_holds_after_a_fork(limit_in_child):
    with time_limit(0.3 if limit_in_child == inf else 10 * PATIENCE):
        if (child := os.fork()) == 0:
            try:
                signal.alarm(PATIENCE)
                os._exit(7 if is_stopped(forever, limit_in_child) else 1)
            finally:
                os._exit(2)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
