"""Graphs, instances, routings and networks on integers, with their verifiers and bounds.

Imports `runtime`.
"""
