"""Pictures of routings and networks. Only drawing one loads matplotlib.

Imports `results` and `problem`.
"""

from .drawing import draw, require_matplotlib

__all__ = ["draw", "require_matplotlib"]
