"""From a circuit to its blocks of commuting terms and the stretches between them.

Imports `problem` and `runtime`.
"""
