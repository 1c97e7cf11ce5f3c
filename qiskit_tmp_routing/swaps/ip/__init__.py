"""The paper's integer programs, written once for Gurobi and CP-SAT.

Imports `swaps.best_routing`, `problem` and `runtime`.
"""
