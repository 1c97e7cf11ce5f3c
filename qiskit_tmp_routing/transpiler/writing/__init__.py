"""From routings and networks to gates on physical qubits.

Imports `reading`, the device, its `gate_set`, `qiskit_stages`, `stand_ins`, `problem` and
`runtime`.
"""
