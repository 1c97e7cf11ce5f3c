"""The exact search, and the proofs that it gives.

Imports `swaps.placement`, `swaps.best_so_far`, `problem` and `runtime`.
"""
