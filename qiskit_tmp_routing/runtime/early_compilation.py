"""Compiling a kernel in a second process, since numba compiles one function at a time."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from .budget import POLL_SECONDS, Clock, thread_count

LONGEST_WAIT = 30.0

_processes: list[subprocess.Popen[bytes]] = []


def compile_elsewhere(kernel: Any, exercise: Callable[[], None]) -> None:
    """Start a process that calls ``exercise``, if it would put a missing kernel in numba's cache.

    Nothing depends on it: where it cannot start or fails, the kernel is compiled when it is called.
    """
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if _processes or thread_count() < 2 or not is_python or not _is_missing(kernel):
        return
    code = f"from {exercise.__module__} import {exercise.__name__} as call; call()"
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    quiet: Any = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    with suppress(OSError):
        command = [sys.executable, "-c", code]
        _processes.append(
            subprocess.Popen(command, env=os.environ | {"PYTHONPATH": paths}, **quiet)
        )


def await_compilation(clock: Clock) -> None:
    """Wait for such a process, which is sooner than compiling the same here."""
    patience = Clock(LONGEST_WAIT)
    for process in _processes:
        while process.poll() is None and not clock.expired and not patience.expired:
            with suppress(subprocess.TimeoutExpired):
                process.wait(POLL_SECONDS)


def _is_missing(kernel: Any) -> bool:
    folder = getattr(getattr(kernel, "stats", None), "cache_path", None)
    if folder is None or kernel.signatures:
        return False
    source = Path(kernel.py_func.__code__.co_filename)
    try:
        indices = Path(folder).glob(f"{source.stem}.{kernel.__name__}-*.nbi")
        return all(index.stat().st_mtime < source.stat().st_mtime for index in indices)
    except OSError:
        return False
