"""The engines that build and rewrite parity networks.

Imports `problem` and `runtime`.
"""
