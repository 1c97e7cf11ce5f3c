"""Results, the caller's labels on them, and the file format.

Imports `problem` and `runtime`, and never an engine.
"""
