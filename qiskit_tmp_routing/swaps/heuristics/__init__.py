"""Quick routings without proofs: greedy, annealed, by beam search or by construction.

Imports `swaps.placement`, `swaps.best_so_far`, `problem` and `runtime`.
"""
