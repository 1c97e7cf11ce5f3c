"""The engines that build and rewrite parity networks and, in `paulis` and `steps`, Pauli networks.

Imports `problem` and `runtime`.
"""
