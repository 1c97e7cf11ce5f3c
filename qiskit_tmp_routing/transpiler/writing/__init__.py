"""From routings and networks to gates on physical qubits.

Imports `reading`, the device, its `gate_set`, SABRE, `problem` and `runtime`.
"""
