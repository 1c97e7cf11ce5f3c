"""A change to a private part of Qiskit gives the same result with a note, or a clear error."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.passmanager import base_passmanager
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import PassManager, TranspilerError, passes
from qiskit.transpiler.preset_passmanagers import common

from qiskit_tmp_routing import TMPRouting, generate_tmp_pass_manager
from qiskit_tmp_routing.transpiler import qiskit_internals as internals
from tests.circuits import assert_same_operator, coupling, noisy_target, qaoa
from tests.reference import complete, grid, line

TARGET = noisy_target(
    {e: 0.002 + 0.001 * (a * b % 7) for a, b in grid(3, 3) for e in [(a, b), (b, a)]}
)


@pytest.fixture(autouse=True)
def forgetful():
    yield
    internals.fallback_notes.clear()
    forget()


def forget():
    internals.guard_label.cache_clear()
    internals.perfect_layout_calls.cache_clear()


def run(level, **options):
    circuit = synth_qft_full(6).measure_all(inplace=False)
    manager = generate_tmp_pass_manager(level, target=TARGET, seed=3, synthesis="swaps", **options)
    routed = manager.run(circuit)
    pairs = [it.qubits for it in routed.data if len(it.qubits) > 1]
    return (routed.layout.final_index_layout(), sorted(map(str, pairs))), manager.property_set[
        "tmp_report"
    ]


def without_limits(patch):
    class Common:  # Qiskit's own stages still find theirs.
        pass

    patch.setattr(internals, "common", Common)


def with_other_limits(patch):
    limits = type("Common", (), {"get_vf2_limits": lambda level, config: common.VF2Limits(1, 1)})
    patch.setattr(internals, "common", limits)


def with_passes(change):
    def patch_stages(patch):
        found = internals.passes_in
        patch.setattr(internals, "passes_in", lambda *it: change(found(*it)))

    return patch_stages


@pytest.mark.parametrize("level", [0, 1, 2, 3])
@pytest.mark.parametrize(
    "change",
    [without_limits, with_other_limits, with_passes(lambda _: []), with_passes(lambda it: 2 * it)],
    ids=["no limits", "other arguments", "no such pass", "two such passes"],
)
def test_the_known_settings_take_over_and_the_report_says_so(change, level, monkeypatch):
    usual, report = run(level, effort=0)
    assert "has changed" not in str(report)
    forget()
    change(monkeypatch)
    with pytest.warns(UserWarning, match="Qiskit .* has changed"):
        result, report = run(level, effort=0)
    assert result == usual and "has changed" in str(report)


def test_the_known_settings_are_those_of_this_qiskit():
    for level in 1, 2, 3:
        assert (
            tuple(internals.perfect_layout_calls(level)) == internals._PERFECT_LAYOUT_CALLS[level]
        )
        assert tuple(common.get_vf2_limits(level)) == internals._RELOCATION_LIMITS[level]
    assert internals.guard_label() == internals._GUARD_LABEL and not internals.fallback_notes


def test_reports_come_back_without_the_backend_hook(monkeypatch):
    monkeypatch.delattr(internals.ReportingPassManager, "_passmanager_backend")
    circuits = [qaoa(4, complete(4), reps) for reps in (1, 2)]
    manager = generate_tmp_pass_manager(1, coupling_map=coupling(line(4)), effort=0)
    for given in circuits, circuits[:1], circuits[0]:
        with pytest.warns(UserWarning, match="has changed _passmanager_backend"):
            routed = manager.run(given)
        given, routed = (it if isinstance(given, list) else [it] for it in (given, routed))
        assert [len(it.blocks) for it in manager.property_set["tmp_reports"]] == [1, 2][
            : len(given)
        ]
        for source, result in zip(given, routed, strict=True):
            assert_same_operator(source, result)


@pytest.fixture
def other_frames(monkeypatch):
    """Qiskit's functions under other names, so that the call stack shows nothing."""
    from qiskit.passmanager import BaseController, GenericPass
    from qiskit.transpiler import TransformationPass

    kinds = BaseController, GenericPass, TransformationPass
    for function in base_passmanager._run_workflow, *(it.execute for it in kinds):
        monkeypatch.setattr(function, "__code__", function.__code__.replace(co_name="renamed"))


@pytest.mark.parametrize("level", [0, 1, 2])
def test_a_preset_pass_manager_needs_no_call_stack(other_frames, level):
    circuit, settings = qaoa(4, complete(4)), {"coupling_map": coupling(line(4))}
    for pinned in None, [2, 0, 3, 1]:
        settings |= {"initial_layout": pinned, "optimization_level": level}
        assert_same_operator(circuit, transpile(circuit, routing_method="tmp", **settings))
        assert_same_operator(circuit, generate_tmp_pass_manager(**settings).run(circuit))


def test_without_it_an_own_pass_manager_is_asked_and_nothing_is_guessed(other_frames):
    circuit, device = QuantumCircuit(4).compose(qaoa(4, complete(4))), coupling(line(4))

    def run_with(**options):
        layout = passes.SetLayout([2, 0, 3, 1])
        return PassManager([layout, TMPRouting(device, effort=0, **options)]).run(circuit)

    with pytest.raises(TranspilerError, match="layout_applied=False"):
        run_with()
    assert_same_operator(circuit, run_with(layout_applied=False))
