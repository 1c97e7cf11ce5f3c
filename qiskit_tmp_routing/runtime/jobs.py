"""Running a search, and its jobs side by side, within a time limit."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from .budget import POLL_SECONDS, Clock, OutOfBudget, is_interruption, run_aside, thread_count
from .options import Options
from .progress import watching

logger = logging.getLogger(__name__)


class BestSoFar(Protocol):
    """Keeps the best result that the engines have offered, so a search can stop at any time."""

    unit: str

    def standing(self) -> tuple[int, int]:
        """The count of ``unit`` in the best result, and a lower bound on it."""


Job = TypeVar("Job")
Result = TypeVar("Result")
Best = TypeVar("Best", bound=BestSoFar)


class _Refusal(RuntimeError):
    """An executor takes no jobs."""


def run_search(search: Callable[[], None], best: BestSoFar, options: Options, clock: Clock) -> None:
    """Let a search improve ``best`` until it ends or the time does, and show its progress."""
    with suppress(OutOfBudget), watching(best.unit, best.standing, options.progress):
        clock.check()
        run_aside(search, clock, abort=clock.stop)


class JobRunner(Generic[Best]):
    """Seeds and runs the jobs of one search. The seed fixes them, never the number of cores.

    Attributes:
        best: where results are offered.
        share: the part of the effort that this search may use.
    """

    def __init__(self, best: Best, options: Options, clock: Clock, share: float) -> None:
        self.best, self.options, self.clock, self.share = best, options, clock, share
        self.rng = np.random.default_rng(options.fixed_seed)

    def seed(self) -> int:
        """Draw a seed for one more job."""
        return int(self.rng.integers(1 << 62))

    def map(self, function: Callable[[Job, Clock], Result], jobs: Sequence[Job]) -> list[Result]:
        """Run jobs side by side, and return their results in order."""
        return run_jobs(function, jobs, self.clock, self.options.executor)


def run_jobs(
    function: Callable[[Job, Clock], Result],
    jobs: Sequence[Job],
    clock: Clock,
    executor: Executor | None = None,
) -> list[Result]:
    """Run jobs on an executor or on short-lived threads; return the results in order.

    Jobs watch the clock, which an interruption stops. What the executor fails to do is run here.
    """
    if executor is None:
        workers = min(thread_count(), len(jobs))
        if workers <= 1:
            return [function(job, clock) for job in jobs]
        with ThreadPoolExecutor(workers) as threads:
            return [done.result() for done in _await(threads, function, jobs, clock, math.inf)]
    try:
        futures = _await(executor, partial(_with_clock_state, function), jobs, clock, patience=0.3)
    except _Refusal as error:
        logger.warning("The executor takes no jobs (%s); running them here.", error)
        return run_jobs(function, jobs, clock)
    results = []
    for job, future in zip(jobs, futures):
        if future.done() and not future.cancelled() and future.exception() is None:
            result, hurried = future.result()
            results.append(result)
            clock.hurried |= hurried
        else:
            logger.warning("The executor did not finish a job; running it here.")
            future.cancel()
            results.append(function(job, clock))
    return results


def _with_clock_state(
    function: Callable[[Job, Clock], Result], job: Job, clock: Clock
) -> tuple[Result, bool]:
    """Another process works on a copy of the clock, so what happened to that is sent back."""
    return function(job, clock), clock.affected_result


def _await(
    executor: Executor,
    function: Callable[[Job, Clock], Result],
    jobs: Sequence[Job],
    clock: Clock,
    patience: float,
) -> list[Future[Result]]:
    futures: list[Future[Result]] = []
    overtime = Clock(clock.remaining + patience)
    try:
        futures.extend(_submit(executor, function, job, clock) for job in jobs)
        while not all(future.done() for future in futures) and not overtime.expired:
            wait(futures, POLL_SECONDS)
    except BaseException as error:
        if not isinstance(error, _Refusal):  # Refused jobs are run here, and need the time.
            clock.stop()
        for future in futures:
            future.cancel()
        raise
    return futures


def _submit(
    executor: Executor, function: Callable[[Job, Clock], Result], job: Job, clock: Clock
) -> Future[Result]:
    try:
        return executor.submit(function, job, clock)
    except Exception as error:  # Shut down, closed or broken: each kind has its own error.
        if is_interruption(error):
            raise
        raise _Refusal(error) from error
