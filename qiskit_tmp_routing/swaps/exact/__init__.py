"""The exact search, and the proofs that it gives.

Imports `swaps.placement`, `swaps.best_routing`, `problem` and `runtime`.
"""
