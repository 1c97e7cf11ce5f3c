"""The rewriter's windows a second on one core, and what each effort's windows buy."""

from functools import partial

from qiskit_tmp_routing import solve
from qiskit_tmp_routing.parity.goal import Goal
from qiskit_tmp_routing.parity.plain_starts import from_schedule
from qiskit_tmp_routing.parity.rewrite import RewriteJob, rewrite
from qiskit_tmp_routing.parity.windows import tables_for
from qiskit_tmp_routing.problem.terms import TermInstance
from qiskit_tmp_routing.results.result import unwrap
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.runtime.effort import REWRITE_WINDOWS

from .harness import Results, Row, show, timed
from .workloads import device, graph

CASES = [("heavyhex156", "reg3-40"), ("heavyhex156", "reg3-100"), ("grid10x12", "er30-40")]


def one_run(device_name: str, name: str, effort: int) -> Row:
    """Spend the windows of one core on one swap routing, within its depth."""
    problem, swaps, *_ = unwrap(solve(device(device_name), graph(name), effort=1, seed=1))
    hardware, algorithm = problem.instance.hardware, problem.instance.algorithm
    instance = TermInstance(hardware, algorithm.size, algorithm.edges)
    origin, windows = (
        from_schedule(swaps.routing.placement, swaps.schedule),
        REWRITE_WINDOWS[effort] / 2,
    )
    run = RewriteJob(
        instance, origin, Goal(False, most_layers=origin.depth), int(windows), origin.depth
    )
    tables_for(hardware)
    network, seconds = timed(lambda: rewrite(run, Clock()))
    return {
        "million windows": windows / 1e6,
        "million a second": round(windows / 1e6 / seconds, 2),
        "gates left": round(len(network.gates) / len(origin.gates), 3),
    }


if __name__ == "__main__":
    results = Results("rewriting", __doc__)
    rows = [
        results.measure(partial(one_run, *case, effort), case="-".join(case), effort=effort)
        for case in CASES
        for effort in range(4)
    ]
    show("One run of the rewriter", list(rows[0]), (list(row.values()) for row in rows))
