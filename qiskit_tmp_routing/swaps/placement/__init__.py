"""Where on a device to work: embeddings, compact regions and places with lower error.

Imports `problem` and `runtime`.
"""
