"""The order of the engines, their budgets, and what is proven.

Imports `results`, `parity`, `swaps`, `problem` and `runtime`.
"""
