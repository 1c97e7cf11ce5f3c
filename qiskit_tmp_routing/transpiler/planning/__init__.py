"""Choosing for each block between solving, replaying and SABRE.

Imports `reading`, `writing`, the device, SABRE, the report, and all below `transpiler`.
"""
