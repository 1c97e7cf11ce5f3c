"""Choosing a routing by the rules of `router`, and for each block between solving and replaying.

Imports `reading`, `writing`, `checking`, the device, its `gate_set`, `price`, `qiskit_stages`,
`qiskit_internals`, `reordering`, `rewriting`, `stand_ins`, `token_swapping`, `lazy`, the report,
and all below `transpiler`.
"""
