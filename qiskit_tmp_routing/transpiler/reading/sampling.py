"""Telling from samples whether a long circuit is worth reading in full."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from qiskit.dagcircuit import DAGCircuit

from .outline import Body, loose_gates

LONGEST_READ_UNSEEN = 40_000  # Instructions. Reading takes about 40 microseconds for each.
SAMPLES, SAMPLE_LENGTH = 4, 5_000
# Against SABRE's routing once it is rewritten, many small blocks lose.
SMALLEST_USEFUL_BLOCK, LEAST_SHARE = 12, 0.2


def seems_blockless(dag: DAGCircuit, read: Callable[[DAGCircuit], Body]) -> bool:
    """Tell whether a circuit is long, and large blocks hold few of the gates in all samples."""
    size = sum(dag.count_ops(recurse=False).values())  # dag.size() refuses a gate named "box".
    if dag.control_flow_op_nodes() or size <= LONGEST_READ_UNSEEN:
        return False
    return all(_share_in_large_blocks(read(sample)) < LEAST_SHARE for sample in _samples(dag))


def _samples(dag: DAGCircuit) -> Iterator[DAGCircuit]:
    nodes = list(dag.topological_op_nodes())
    for k in range(SAMPLES):
        first, sample = k * (len(nodes) - SAMPLE_LENGTH) // (SAMPLES - 1), dag.copy_empty_like()
        for node in nodes[first : first + SAMPLE_LENGTH]:
            sample.apply_operation_back(node.op, node.qargs, node.cargs, check=False)
        yield sample


def _share_in_large_blocks(body: Body) -> float:
    sizes = [len(block.terms) for block in body.blocks]
    large = sum(size for size in sizes if size >= SMALLEST_USEFUL_BLOCK)
    return large / max(1, sum(sizes) + loose_gates(body.leaves))
