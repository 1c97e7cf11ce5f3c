"""The order of the engines, and what is proven.

Imports `results`, `parity`, `swaps`, `problem` and `runtime`.
"""
