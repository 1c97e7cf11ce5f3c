"""Marking the terms whose order the user leaves open, before Qiskit decomposes them.

``repetitions`` reads the marked layers back as Pauli rotations.

Imports `reading`, which finds the marks again, `writing`, `checking`, `qiskit_stages`
and `problem`.
"""
