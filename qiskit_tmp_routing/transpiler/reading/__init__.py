"""From a circuit to its blocks of commuting terms and the stretches between them.

`outliner` is the entry, and `outline` holds the types that it returns. On the way, `layers` finds
the gates marked with ``any_order``, `instructions` recognises couplings, and `blocks` collects
those that commute. If two-qubit gates are left over, `frames` looks for blocks that CX ladders or
a basis translation hide, and `near_misses` explains a block that was nearly there.

Imports `problem` and `runtime`.
"""
