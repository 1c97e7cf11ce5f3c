"""Marking the terms whose order the user leaves open, before Qiskit decomposes them.

`runs.py` reads the marked layers back as Pauli rotations.

Imports `reading`, which finds the marks again, `rewriting`, `writing`, `checking`, `qiskit_stages`
and `problem`.
"""
