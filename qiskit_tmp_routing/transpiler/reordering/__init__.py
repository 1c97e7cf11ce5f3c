"""Marking the pair gates whose order the user leaves open, before Qiskit decomposes them.

Imports `reading`, which finds the marks again, and `problem`.
"""
