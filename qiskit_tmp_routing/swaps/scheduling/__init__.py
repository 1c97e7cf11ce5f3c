"""Ordering a routing's gates and swaps: a list scheduler and the scheduling IP.

Imports `swaps.ip`, `swaps.best_routing`, `problem` and `runtime`.
"""
