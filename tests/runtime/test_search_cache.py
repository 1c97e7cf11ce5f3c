"""What is kept of earlier searches, and for how long."""

import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.runtime.options import Options
from qiskit_tmp_routing.runtime.search_cache import SearchCache


def searched(cache, problem, size=1, clock=None, **options):
    calls = []
    found = cache.result(
        problem, size, Options(**options), clock or Clock(), lambda: calls.append(1) or [problem]
    )
    assert found == [problem]
    return bool(calls)


def test_the_result_that_was_used_longest_ago_goes_first():
    cache = SearchCache(2)
    assert [searched(cache, it) for it in "abacab"] == [True, True, False, True, False, True]


def test_large_results_leave_less_room_but_the_latest_stays():
    cache = SearchCache(9, most_bytes=100)
    sizes = {"a": 40, "b": 40, "c": 40, "d": 500}
    found = [searched(cache, it, sizes[it]) for it in "abacbddb"]
    assert found == [True, True, False, True, True, True, False, True]


@pytest.mark.parametrize("option", [{"seed": 1}, {"effort": 1}, {"objective": "depth"}])
def test_an_option_makes_another_search(option):
    cache = SearchCache(9)
    assert searched(cache, "a") and searched(cache, "a", **option)


def test_an_executor_makes_no_other_search():
    cache = SearchCache(9)
    with ThreadPoolExecutor(1) as executor:
        assert searched(cache, "a") and not searched(cache, "a", executor=executor)


def test_what_the_clock_cut_short_is_not_kept():
    cache = SearchCache(9)
    assert searched(cache, "a", clock=Clock(0)) and searched(cache, "a")


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="it needs fork")
def test_a_worker_inherits_the_results_but_not_a_lock_that_is_held():
    searched(cache := SearchCache(9), "a")
    fork = multiprocessing.get_context("fork")
    worker = fork.Process(target=lambda: sys.exit(searched(cache, "a")), daemon=True)
    with cache._lock:
        worker.start()
    worker.join(60)
    assert worker.exitcode == 0
