"""Checking a circuit that was written against the one that it was made from, gate by gate.

`spelling` writes both in a few kinds of gates. `fingerprint` records the written circuit, and
`undoing` takes the other off it again, from its end. They are equal if nothing is left.

Imports `reading`, `stand_ins` and `qiskit_stages`, and nothing that writes gates. Of `reading` it
trusts only what tells an instruction's matrix or definition.
"""
