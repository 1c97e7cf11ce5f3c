"""Choosing between blocks and SABRE, and for each block between solving and replaying.

Imports `reading`, `writing`, the device, costs, SABRE, the report, and all below `transpiler`.
"""
