"""Runs on other workers give the result that the seed fixes."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from qiskit_tmp_routing import solve
from qiskit_tmp_routing.swaps.heuristics import anneal
from tests.reference import grid, regular

GRAPHS = grid(6, 6), regular(3, 30)


def routing(**options):
    result = solve(*GRAPHS, effort=1, seed=5, **options)
    return result.placement, result.swap_layers


@pytest.fixture(scope="module")
def expected():
    return routing()


def assert_jobs_ran_there(executor, expected, monkeypatch):
    """Other processes import the annealer anew, so only they still have one."""
    with monkeypatch.context() as patch:
        patch.setattr(anneal, "starting_tracks", None)
        assert routing(executor=executor) == expected


def test_process_pool(expected, monkeypatch):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_jobs_ran_there(pool, expected, monkeypatch)


def test_jobs_that_the_executor_refuses_run_here(expected, caplog):
    pool = ThreadPoolExecutor(1)
    pool.shutdown()
    assert routing(executor=pool) == expected
    assert "running them here" in caplog.text


def test_jobs_that_the_executor_loses_run_here(expected, caplog):
    class Losing(ThreadPoolExecutor):
        def submit(self, *_):
            return super().submit(os.stat, "")

    assert routing(executor=Losing(1)) == expected
    assert "did not finish a job" in caplog.text


def test_dask_cluster_also_when_a_worker_is_lost_or_it_is_closed(
    expected, tmp_path, monkeypatch, caplog
):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        executor = client.get_executor(pure=False)
        assert_jobs_ran_there(executor, expected, monkeypatch)

        victim, submit, futures = cluster.workers[0].pid, executor.submit, []

        def submit_and_kill(*job):
            futures.append(submit(*job))
            if len(futures) == 5:  # The last of the short runs; both workers have jobs.
                os.kill(victim, signal.SIGKILL)
            return futures[-1]

        executor.submit = submit_and_kill
        assert routing(executor=executor) == expected
        assert len(futures) > 5
    caplog.clear()
    assert routing(executor=executor) == expected
    assert "running them here" in caplog.text
