"""The `tmp-route` command: its arguments, files, devices and output.

Imports any other part of the package; none imports it.
"""

from .command import main

__all__ = ["main"]
