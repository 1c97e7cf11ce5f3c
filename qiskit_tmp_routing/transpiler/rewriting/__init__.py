"""Rewriting a routed circuit, whatever its gates, as shorter networks.

`segments.py` cuts the circuit wherever nothing may cross, and each segment is read in Pauli form.
`pauli_form.py` makes that an instance for the rewriter, and `pauli_writer.py` writes its networks.
`flip_form.py` does both for networks of CX: `roles.py` gives each CZ a target, and `flips.py`
writes what lies between as RZ and RX. `starts.py` routes those in other ways, with `linear.py`.

`rewriter.py` rewrites all segments, and `pauli_router.py` those of a circuit that is not routed.
`periods.py` finds a step that repeats, `copies.py` shares one network between its segments, and
`step_router.py` routes a circuit by such a network.

Imports `reading`, `writing`, `checking`, the device, its `gate_set`, `qiskit_stages`,
`token_swapping`, and all below `transpiler`.
"""
