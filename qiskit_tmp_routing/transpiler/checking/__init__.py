"""Checking the gates that were written against the circuit as it was read.

Imports `reading` and `stand_ins`, and nothing that writes gates.
"""
