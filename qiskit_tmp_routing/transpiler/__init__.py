"""Qiskit's side: the plugins, the pass, devices, layouts and the report.

Imports `solving`, `parity`, `results`, `problem` and `runtime`.
"""
