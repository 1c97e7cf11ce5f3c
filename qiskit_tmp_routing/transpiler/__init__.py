"""Qiskit's side: the plugins, the pass, devices, layouts and the report.

Imports `solving`, `results`, `problem` and `runtime`.
"""
