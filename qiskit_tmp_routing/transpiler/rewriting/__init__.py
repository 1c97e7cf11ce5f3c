"""Rewriting a routed circuit, whatever its gates, as shorter networks.

`segments.py` cuts the circuit wherever nothing may cross. `cz_form.py` reads a segment as CZ gates,
`roles.py` gives each a target, and `rotations.py` writes what lies between as RZ and RX.
`flip_form.py` turns that into an instance for the rewriter, and a network back into gates.
`starts.py` routes a segment in other ways, with help from `linear.py`. `rewriter.py` joins them.

`pauli_reader.py` reads a segment as Pauli rotations and a Clifford, on the wires of
`pauli_frame.py`. `pauli_form.py` is to that what `flip_form.py` is to flips, and `pauli_router.py`
uses it on a circuit that is not routed. `pauli_writer.py` writes its networks.

`periods.py` finds a step that repeats, `copies.py` shares one network between its segments, and
`step_router.py` routes a circuit by such a network.

Imports `reading`, `writing`, `checking`, the device, its `gate_set`, `qiskit_stages`,
`token_swapping`, and all below `transpiler`.
"""
