"""Networks for a step whose terms may run in any order; see `problem/steps.py`.

`swap_starts` makes one from a swap routing, and `mirroring` rewrites one for all passes at once.

Imports `paulis`, `problem`, `runtime` and `parity`'s modules.
"""
