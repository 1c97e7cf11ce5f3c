"""From a circuit to its Pauli form, and to its blocks of commuting terms.

`pauli_reader` gives the Pauli form, from which everything that rewrites gates starts. It spells
gates by `gate_reader`, and follows their Cliffords in `pauli_frame`.

`outliner` cuts a circuit into the blocks and stretches of `outline`. On the way, `layers` finds the
gates marked with ``any_order``, `instructions` recognises couplings, and `blocks` collects those
that commute and keeps their gates. If two-qubit gates are left over, `hidden_blocks` looks for
blocks in the Pauli form, and `near_misses` explains a block that was nearly there.

Imports `problem`, `runtime`, and one kernel of `parity`.
"""
