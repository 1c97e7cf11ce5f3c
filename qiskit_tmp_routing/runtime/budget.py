"""Limits on time and work."""

from __future__ import annotations

import gc
import math
import os
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeVar
from weakref import WeakSet

Result = TypeVar("Result")

POLL_SECONDS = 0.1

_abandoned: WeakSet[threading.Thread] = WeakSet()


def _outwait_abandoned_threads() -> None:
    # One may be compiling, and a forked child would wait for its lock for ever.
    for thread in list(_abandoned):
        if thread is not threading.current_thread():
            thread.join()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_outwait_abandoned_threads)


class OutOfBudget(Exception):
    """An engine ran out of time, work or memory. Its caller keeps the best routing so far."""


class Clock:
    """A wall-clock deadline that can also be stopped by hand, from any thread.

    Attributes:
        hurried: set by an engine that changed its course for lack of time, before the end.
    """

    def __init__(self, seconds: float | None = None) -> None:
        self._deadline = math.inf if seconds is None else time.time() + seconds
        self.hurried = False

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a deadline."""
        return max(0.0, self._deadline - time.time())

    @property
    def expired(self) -> bool:
        """Whether no time is left."""
        return not self.remaining

    @property
    def affected_result(self) -> bool:
        """Whether a result may differ from the one without a deadline."""
        return self.hurried or self.expired

    @contextmanager
    def part(self, share: float) -> Iterator[Clock]:
        """Lend a share of the time that is left, and note if that cut a search short."""
        own = self if self._deadline == math.inf else Clock(self.remaining * share)
        yield own
        self.hurried |= own.affected_result

    def hold_back(self, seconds: float) -> None:
        """Bring the deadline forward, to leave time for work that comes after it."""
        self._deadline -= seconds

    def check(self) -> None:
        """Raise :class:`OutOfBudget` if no time is left."""
        if self.expired:
            raise OutOfBudget("the time limit was reached")

    def stop(self) -> None:
        """End the time now."""
        self._deadline = -math.inf


class Work:
    """An allowance of abstract work, which ends a search at the same point on every machine."""

    def __init__(self, units: float, clock: Clock) -> None:
        self.left = units
        self.clock = clock

    def spend(self, units: float) -> None:
        """Book work, and raise :class:`OutOfBudget` once the work or the time is used up."""
        self.left -= units
        self.clock.check()
        if self.left < 0:
            raise OutOfBudget("the work allowed at this effort was used up")


@contextmanager
def without_collecting(is_worth_it: bool) -> Iterator[None]:
    """Pause the garbage collector, which would walk millions of small objects again and again."""
    pauses = is_worth_it and gc.isenabled()
    if pauses:
        gc.disable()
    try:
        yield
    finally:
        if pauses:
            gc.enable()


def is_interruption(error: BaseException) -> bool:
    """Tell whether a signal handler raised an error, as a caller's own timeout does.

    The class says nothing, for a handler may raise any. But Python calls a handler with the frame
    that it interrupts, so the handler is the function that has its own caller among its arguments.
    """
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    return any(
        argument is caller
        for caller, frame in pairwise(frames)
        for value in frame.f_locals.values()
        for argument in (value if type(value) is tuple else [value])  # It may take ``*args``.
    )


def thread_count() -> int:
    """The threads worth starting: one inside a worker of Qiskit's parallel mode."""
    if os.environ.get("QISKIT_IN_PARALLEL") == "TRUE":
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_aside(
    call: Callable[[], Result], clock: Clock, abort: Callable[[], Any], patience: float = 0.4
) -> Result:
    """Run a call that cannot watch the clock on a thread, so that this one stays responsive.

    When the time ends or this thread is interrupted, ``abort`` is asked to end the call.

    Raises:
        OutOfBudget: if the call has not returned ``patience`` seconds after that.
    """
    future: Future[Result] = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=work, name="tmp-routing")
    try:
        thread.start()
        while not future.done() and not clock.expired:
            wait([future], min(POLL_SECONDS, clock.remaining))
    finally:
        if not future.done():
            _abandoned.update([thread] if thread.ident else [])
            abort()
    overtime = Clock(patience)
    while not wait([future], POLL_SECONDS).done:
        overtime.check()
        abort()  # A solver that had not yet started may have missed the first request.
    return future.result()
