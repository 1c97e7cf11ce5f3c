"""Finding phase polynomials by following each wire's frame and the parity that it holds.

Gates become `links`, `roles` guesses which of them act as CX, `stints` finds where a wire keeps one
axis, `regions` closes those into blocks, and `tracing` works out exactly what each block does. A
wrong guess loses a block, but cannot change the circuit. Imports the modules of `reading`.
"""
