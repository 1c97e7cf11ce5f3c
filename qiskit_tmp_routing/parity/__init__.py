"""The engines that build and rewrite parity networks and, in `paulis`, Pauli networks.

Imports `problem` and `runtime`.
"""
