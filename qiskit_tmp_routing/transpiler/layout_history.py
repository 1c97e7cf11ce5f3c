"""Whether the layout that is set has been applied to the circuit.

A circuit with one register "q" has the same qubits before and after, and Qiskit keeps no flag.
Nor does it tell a pass what ran before it or what the run inherited, so that is read off the
call stack. Whatever is not found there makes the answer unknown, never a guess.
"""

from __future__ import annotations

import inspect
from typing import Any

from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, PropertySet, passes
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason

from .layouts import looks_physical, spans
from .qiskit_stages import walk


def is_applied(dag: DAGCircuit, properties: PropertySet) -> bool | None:
    """Tell whether the circuit is on the physical qubits of the layout, or ``None`` if unknown."""
    layout = properties["layout"]
    if not spans(layout, dag):
        return False
    physical = looks_physical(dag, layout)
    if any(qubit not in layout for qubit in dag.qubits):
        return physical
    run, earlier = _this_run(properties)
    inherited = run.get("initial_property_set") or {}
    is_new = bool(run) and inherited.get("layout") is None
    since: list[Any] = []
    for task, always in earlier:
        if always and _chooses(task, properties):
            is_new, since = True, []
        since.append(task)
    foreign = any(map(_is_foreign, since))
    by_qiskit = physical and (not is_new or any(map(_applies, since)))
    if not foreign and not by_qiskit:
        return False
    if physical and _left_a_trace(properties, run, since, is_new):
        return True
    if all(layout[qubit] == node for node, qubit in enumerate(dag.qubits)):
        return False  # Applying it changes nothing.
    if is_new and run and dag == circuit_to_dag(run["program"]):
        return False
    return None


def _left_a_trace(
    properties: PropertySet, run: dict[str, Any], since: list[Any], is_new: bool
) -> bool:
    """Whether the property set shows that the circuit was routed, or that ApplyLayout ran."""
    inherited = run.get("initial_property_set") or {}
    rank = {key: k for k, (key, value) in enumerate(properties.items()) if value is not None}

    def written_here(key: str) -> bool:
        return rank.get(key, -1) > rank["layout"] and properties[key] is not inherited.get(key)

    if written_here("final_layout"):
        return True
    if not run:
        return False
    # A run starts with these two. ApplyLayout moves the first behind the layout, but so does the
    # end of a run, so an inherited layout must also have been replaced by such a pass.
    moved = written_here("original_qubit_indices") and rank["num_input_qubits"] < rank["layout"]
    old = inherited.get("layout")
    if moved and (old is None or (old is not properties["layout"] and any(map(_applies, since)))):
        return True
    # The end of a run makes a final layout of elided swaps, which leave "original_layout".
    routed = "final_layout" in rank and "original_layout" not in rank
    carried = run["program"].layout
    return (
        routed and not is_new and bool(carried) and carried.initial_layout == properties["layout"]
    )


def _this_run(properties: PropertySet) -> tuple[dict[str, Any], list[tuple[Any, bool]]]:
    """Return the arguments of the pass manager's run, and the passes before the running one."""
    run, root, running, frame = {}, None, set(), inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_name == "execute":
            names = frame.f_locals
            if getattr(names.get("state"), "property_set", None) is not properties:
                break
            root = names.get("self")
            running.add(id(root))
        elif frame.f_code.co_name == "_run_workflow":
            if root and {"program", "initial_property_set"} <= set(frame.f_locals):
                run = dict(frame.f_locals)
            break
    tasks = list(walk(root))
    # One instance may be listed twice, and then it is not known which of them is running.
    here = [k for k, (task, _) in enumerate(tasks) if id(task) in running]
    if not here:
        return {}, []
    return run, [(it, always and k < here[0]) for k, (it, always) in enumerate(tasks[: here[-1]])]


def _chooses(task: Any, properties: PropertySet) -> bool:
    if isinstance(task, passes.VF2Layout):
        return properties["VF2Layout_stop_reason"] is VF2LayoutStopReason.SOLUTION_FOUND
    choosers = passes.SetLayout, passes.TrivialLayout, passes.DenseLayout, passes.SabreLayout
    return isinstance(task, choosers)


def _applies(task: Any) -> bool:
    if isinstance(task, passes.SabreLayout):
        return not task.skip_routing and task.routing_pass is None
    return isinstance(task, passes.ApplyLayout)


def _is_foreign(task: Any) -> bool:
    """Whether a pass may change the circuit, and is not Qiskit's own."""
    return not isinstance(task, AnalysisPass) and not type(task).__module__.startswith("qiskit.")
