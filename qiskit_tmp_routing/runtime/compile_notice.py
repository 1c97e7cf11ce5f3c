"""Telling a waiting person that kernels are being compiled."""

from __future__ import annotations

import multiprocessing
import sys
import threading
from contextlib import suppress

NOTICE = "qiskit-tmp-routing is compiling its search for first use, which takes some seconds."

_unsaid = threading.Lock()


def announce_compiling() -> None:
    """Say so once in a process, on a terminal or in a notebook. Logs and workers stay clean."""
    if multiprocessing.parent_process() is not None:
        return
    with suppress(AttributeError, OSError, ValueError):  # There is no stderr, or it is closed.
        shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
        if (shell is not None or sys.stderr.isatty()) and _unsaid.acquire(blocking=False):
            sys.stderr.write(NOTICE + "\n")
            sys.stderr.flush()
