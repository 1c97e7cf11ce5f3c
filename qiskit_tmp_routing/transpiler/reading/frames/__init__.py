"""Finding blocks that are hidden in CX ladders or by a translation to other gates.

A qubit's *frame* is the product of the one-qubit gates so far, which says where its Z axis points.

1. `ops` reads each two-qubit gate as a ZZ coupling between one-qubit gates (`framed_couplings`).
   `fusing` joins the two or three gates that a translation made of one coupling.
2. `roles` guesses which of them act as a CX.
3. `spans` pairs each CX with the one that undoes it, and `runs` finds where a wire keeps one axis.
4. `subcircuits` cuts out the gates after which each wire holds its own qubit again.
5. `tracing` computes the phase polynomial of each, and `rebuilding` puts a block in its place.

`search` runs these in order, unless `chains` shows that there is nothing to find. Step 5 trusts no
guess, so a wrong one can lose a block but cannot change the circuit.

Imports `problem` and `reading`'s modules.
"""
