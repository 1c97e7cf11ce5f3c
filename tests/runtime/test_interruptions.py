"""Whatever a caller's signal handler raises reaches the caller, and stops the search."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from qiskit.exceptions import QiskitError

from qiskit_tmp_routing.runtime import jobs
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.transpiler.planning import rewriting
from tests.circuits import route_and_report
from tests.reference import line
from tests.transpiler.planning.test_dead_parts import tangle

pytestmark = pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")


class Expired(Exception):
    pass


class PanicException(BaseException):
    pass


def fail(kind, *_):
    raise kind("raised on purpose")


@pytest.fixture(params=[TimeoutError, Expired, pytest.fail.Exception, AssertionError, ValueError])
def kind(request):
    before = signal.signal(signal.SIGUSR1, partial(fail, request.param))
    yield request.param
    signal.signal(signal.SIGUSR1, before)


def ring(*_):
    signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)


def ring_and_work(ended, _, clock):
    """A job that ends only when its clock is stopped, or long after that should have happened."""
    ring()
    patience = Clock(20)
    while not (clock.expired or patience.expired):
        threading.Event().wait(0.005)
    ended.append(clock.expired)


def test_while_a_circuit_is_rewritten(kind, monkeypatch):
    ended, before = [], set(threading.enumerate())

    def search(runner, *_):
        ring_and_work(ended, None, runner.clock)
        runner.clock.check()

    monkeypatch.setattr(jobs.JobRunner, "map", search)
    with pytest.raises(kind, match="on purpose"):
        route_and_report(tangle(4, 12), line(4), effort=0)
    for thread in set(threading.enumerate()) - before:
        if thread.ident:
            thread.join(60)
    assert ended == [True]


def test_while_jobs_are_awaited(kind):
    ended = []
    with ThreadPoolExecutor(1) as pool, pytest.raises(kind, match="on purpose"):
        pool.submit(int).result()  # Its thread is running before the signal comes.
        jobs.run_jobs(partial(ring_and_work, ended), [0], Clock(), pool)
    assert ended == [True]


def test_while_jobs_are_submitted(kind, monkeypatch):
    clock = Clock()
    with ThreadPoolExecutor(1) as pool, pytest.raises(kind, match="on purpose"):
        monkeypatch.setattr(pool, "submit", ring)
        jobs.run_jobs(max, [0], clock, pool)
    assert clock.expired


@pytest.mark.parametrize("error", [QiskitError, PanicException])
def test_qiskits_refusal_of_a_rewriting_is_no_interruption(error, monkeypatch):
    monkeypatch.setattr(rewriting, "_cheapest", partial(fail, error))
    with pytest.warns(UserWarning, match="rejected its own rewriting"):
        route_and_report(tangle(4, 12), line(4), effort=0)


@pytest.mark.parametrize("error", [TimeoutError, Expired, MemoryError])
def test_an_error_that_is_not_ours_is_not_swallowed(error, monkeypatch):
    monkeypatch.setattr(rewriting, "_cheapest", partial(fail, error))
    with pytest.raises(error):
        route_and_report(tangle(4, 12), line(4), effort=0)
