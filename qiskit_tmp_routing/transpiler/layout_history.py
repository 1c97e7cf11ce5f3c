"""Whether the layout that is set has been applied to the circuit.

A circuit with one register "q" has the same qubits before and after, and Qiskit keeps no flag.
Nor does it tell a pass what ran before it or what the run inherited, so that is read off the
call stack. Whatever is not found there makes the answer unknown, never a guess.
"""

from __future__ import annotations

from typing import Any

from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, PropertySet, passes

from .layouts import looks_physical, spans
from .qiskit_internals import ManagerRun, current_run, has_perfect_layout, passes_of

_UNSEEN = object()  # Stands for code that is running, and may have done anything so far.


def is_applied(dag: DAGCircuit, properties: PropertySet) -> bool | None:
    """Tell whether the circuit is on the physical qubits of the layout, or ``None`` if unknown."""
    layout = properties["layout"]
    run, earlier = _this_run(properties)
    inherited, is_seen = run.inherited, run.circuit is not None
    is_new = is_seen and inherited.get("layout") is None
    since: list[Any] = []
    for task, always in earlier:
        if always and _chooses(task, properties):
            is_new, since = True, []
        since.append(task)
    # An analysis pass changes no circuit itself, but another package's may call ApplyLayout.
    by_qiskit = _moved_the_layout(properties, inherited) and any(
        _applies(task) or not _is_qiskits(task) for task in since
    )
    if not spans(layout, dag):
        return None if by_qiskit else False  # Ancillas may have been added since.
    physical = looks_physical(dag, layout)
    if any(qubit not in layout for qubit in dag.qubits):
        return physical
    by_qiskit |= physical and any(map(_applies, since))
    if is_new and not by_qiskit and not any(map(_is_foreign, since)):
        return False
    if physical and _left_a_trace(properties, run, since, is_new):
        return True
    if all(layout[qubit] == node for node, qubit in enumerate(dag.qubits)):
        return False  # Applying it changes nothing.
    if is_new and is_seen and dag == circuit_to_dag(run.circuit):
        return False
    return None


def _written_after_layout(key: str, properties: PropertySet, inherited: dict[str, Any]) -> bool:
    keys = [key for key, value in properties.items() if value is not None]
    return key in keys[keys.index("layout") :] and properties[key] is not inherited.get(key)


def _moved_the_layout(properties: PropertySet, inherited: dict[str, Any]) -> bool:
    """A run starts with these two keys. ApplyLayout leaves the layout between them."""
    indices, inputs = (
        _written_after_layout(key, properties, old)
        for key, old in (("original_qubit_indices", inherited), ("num_input_qubits", {}))
    )
    return indices and not inputs


def _left_a_trace(properties: PropertySet, run: ManagerRun, since: list[Any], is_new: bool) -> bool:
    """Whether the property set shows that the circuit was routed, or that ApplyLayout ran."""
    inherited, is_seen = run.inherited, run.circuit is not None
    if _written_after_layout("final_layout", properties, inherited):
        return True
    if not is_seen:
        return False
    # The end of a run moves the layout too, so an inherited one must also have been replaced.
    old = inherited.get("layout")
    replaced = old is None or (old is not properties["layout"] and any(map(_applies, since)))
    if replaced and _moved_the_layout(properties, inherited):
        return True
    # The end of a run makes a final layout of elided swaps, which leave "original_layout".
    routed = properties["final_layout"] is not None and properties["original_layout"] is None
    carried = run.circuit.layout
    return (
        routed and not is_new and bool(carried) and carried.initial_layout == properties["layout"]
    )


def _this_run(properties: PropertySet) -> tuple[ManagerRun, list[tuple[Any, bool]]]:
    """Return the pass manager's run, and the passes that may have run."""
    run = current_run(properties)
    tasks = list(passes_of(run.root, run.running))
    # One instance may be listed twice, and then it is not known which of them is running.
    here = [k for k, (task, _) in enumerate(tasks) if id(task) in run.running]
    if not here:
        return run._replace(circuit=None, inherited={}), []
    earlier = [(it, always and k < here[0]) for k, (it, always) in enumerate(tasks[: here[-1]])]
    if properties["tmp_report"] is None:  # Then the router has not run yet.
        earlier = [(it, always) for it, always in earlier if not _is_the_router(it)]
    if not all(_is_the_router(tasks[k][0]) for k in here):
        earlier.append((_UNSEEN, False))
    return run, earlier


def _chooses(task: Any, properties: PropertySet) -> bool:
    if type(task) is passes.VF2Layout:
        return has_perfect_layout(properties)
    choosers = passes.SetLayout, passes.TrivialLayout, passes.DenseLayout, passes.SabreLayout
    return type(task) in choosers


def _applies(task: Any) -> bool:
    if isinstance(task, passes.SabreLayout):
        return not task.skip_routing and task.routing_pass is None
    return isinstance(task, passes.ApplyLayout)


def _is_foreign(task: Any) -> bool:
    """Whether a pass may change the circuit, and is not Qiskit's own."""
    return not isinstance(task, AnalysisPass) and not _is_qiskits(task)


def _is_qiskits(task: Any) -> bool:
    return type(task).__module__.startswith("qiskit.")


def _is_the_router(task: Any) -> bool:
    """Whether a pass is ours, or a subclass that does nothing before it."""
    homes = [getattr(getattr(task, it, None), "__module__", "") for it in ("run", "execute")]
    is_router = homes[0] in (f"{__package__}.routing_pass", f"{__package__}.stage")
    return is_router and homes[1].startswith("qiskit.")
