"""Finding phase polynomials by following each wire's frame and the parity that it holds.

Gates become `links`, `roles` guesses which act as a CX, `trips` and `stints` find where a wire
keeps one axis, `regions` closes those, and `tracing` works out exactly what each region does. So a
wrong guess loses a block, but cannot change the circuit. Imports `problem` and `reading`'s modules.
"""
