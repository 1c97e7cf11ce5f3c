"""Quick routings without proofs: greedy, annealed, by beam search or by construction.

Imports `swaps.placement`, `swaps.best_routing`, `problem` and `runtime`.
"""
