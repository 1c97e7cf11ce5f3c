"""From routings and networks to gates on physical qubits.

Imports `reading`, the device, SABRE, `problem` and `runtime`.
"""
