"""Rewriting a routed circuit, whatever its gates, as shorter networks of CX.

`segments.py` cuts the circuit wherever nothing may cross. `cz_form.py` reads a segment as CZ gates,
`roles.py` gives each a target, and `rotations.py` writes what lies between as RZ and RX.
`flip_form.py` turns that into an instance for the rewriter, and a network back into gates.
`starts.py` routes a segment in other ways, with help from `linear.py`. `rewriter.py` joins them.

Imports `reading`, `writing`, `checking`, the device, its `gate_set`, `qiskit_stages`, and all below
`transpiler`.
"""
