"""The engines that route by swaps, and the best routing that they have found so far.

Imports `problem` and `runtime`.
"""
