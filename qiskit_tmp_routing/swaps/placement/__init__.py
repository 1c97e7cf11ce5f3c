"""Where on a device to work: embeddings, compact regions and quieter homes.

Imports `problem` and `runtime`.
"""
