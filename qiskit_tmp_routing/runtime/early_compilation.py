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
from .compile_notice import announce_compiling

LONGEST_WAIT = 30.0

# The child takes this process's search path, and the very copy of the package that is loaded here.
# It is waited for, so it collects no garbage, skips what numba loads of SciPy, and ends abruptly.
_CHILD = """
import gc, os, sys
gc.disable()
sys.modules["scipy.linalg"] = None
module, function, home, *sys.path[:] = sys.argv[1:]
from importlib import import_module, machinery, util
spec = machinery.PathFinder.find_spec(module.partition(".")[0], [home])
sys.modules[spec.name] = util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])
getattr(import_module(module), function)()
os._exit(0)
"""

_processes: dict[subprocess.Popen[bytes], Callable[[], object]] = {}


def compile_elsewhere(
    kernel: Any,
    exercise: Callable[[], None],
    nones: int = 0,
    meanwhile: Callable[[], object] = lambda: None,
) -> None:
    """Start a process that calls ``exercise``, if it would put a missing kernel in numba's cache.

    Nothing depends on it: where it cannot start or fails, the kernel is compiled when it is called.

    Args:
        kernel: what is needed later.
        exercise: a function at the top of a module, which calls the kernel.
        nones: how many arguments of that call are ``None``.
        meanwhile: work that is due anyway and quick to repeat, done before each wait.
    """
    from .compilation import needs_compiling  # Imported here, since it loads numba.

    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if _processes or thread_count() < 2 or not is_python or not needs_compiling(kernel, nones):
        return
    announce_compiling()
    module = exercise.__module__
    # Relative entries follow the working directory, which may hold anything by now.
    paths = [path for path in sys.path if isinstance(path, str) and os.path.isabs(path)]
    command = [sys.executable, "-c", _CHILD, module, exercise.__name__, _home_of(module), *paths]
    environment = os.environ | {"PYTHONPATH": "", "PYTHONSAFEPATH": "1"}
    quiet: Any = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    with suppress(OSError):
        _processes[subprocess.Popen(command, env=environment, **quiet)] = meanwhile


def await_compilation(clock: Clock) -> None:
    """Wait for such a process, which is sooner than compiling the same here."""
    patience = Clock(LONGEST_WAIT)
    for process, meanwhile in list(_processes.items()):
        if process.poll() is None and not clock.expired:
            meanwhile()
        while process.poll() is None and not clock.expired and not patience.expired:
            with suppress(subprocess.TimeoutExpired):
                process.wait(POLL_SECONDS)


def _home_of(module: str) -> str:
    """The folder from which a module's top-level package was imported."""
    top = sys.modules[module.partition(".")[0]]
    folder = Path(top.__file__ or "").absolute().parent
    return str(folder.parent if hasattr(top, "__path__") else folder)
