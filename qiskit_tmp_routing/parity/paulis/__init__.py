"""The engines for networks that follow X, Y and Z on every wire; see `problem/paulis.py`.

`placement` chooses trees of wires, and `starts` builds networks on them in which no qubit moves.
`state` hands a network to the windows of `window_kernels`, which look their gates up in `tables`.

Imports `problem`, `runtime` and `parity`'s modules.
"""
