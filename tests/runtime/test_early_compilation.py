"""A second process fills numba's cache once, and only where that is missing."""

import os

import pytest

from tests.processes import run_python

KERNEL = """
from qiskit_tmp_routing.runtime.compilation import kernel

@kernel
def double(x):
    return 2 * x

def exercise():
    double(1)
"""
CALLER = """
import os, sys
sys.path.insert(0, {folder!r})
import tiny
from qiskit_tmp_routing.runtime import budget, early_compilation as early
early.thread_count = lambda: 2
{change}
early.compile_elsewhere(tiny.double, tiny.exercise)
early.await_compilation(budget.Clock())
print(len(early._processes), tiny.double(2), sum(tiny.double.stats.cache_hits.values()))
"""


COMPILED_BY_CHILD, CACHED, COMPILED_HERE = ["1", "4", "1"], ["0", "4", "1"], ["0", "4", "0"]


@pytest.fixture
def call(tmp_path):
    (tmp_path / "tiny.py").write_text(KERNEL)

    def run(change="", **environment):
        code = CALLER.format(folder=str(tmp_path), change=change)
        return run_python(code, NUMBA_CACHE_DIR=str(tmp_path / "cache"), **environment).split()

    return run


def test_it_starts_only_where_numba_would_compile(call, tmp_path):
    assert call() == COMPILED_BY_CHILD
    assert call() == CACHED
    # Older versions of numba go by the file's time, newer ones by its content.
    source = tmp_path / "tiny.py"
    os.utime(source, (source.stat().st_mtime + 1000,) * 2)
    assert call() in (CACHED, COMPILED_BY_CHILD)
    assert call() == CACHED
    assert call(NUMBA_CPU_NAME="generic") == COMPILED_BY_CHILD
    for data in tmp_path.glob("cache/*/*.nbc"):
        data.unlink()
    assert call() == COMPILED_BY_CHILD


def test_nothing_depends_on_it(call):
    assert call("sys.executable = '/missing/python'") == COMPILED_HERE


def test_it_imports_nothing_from_the_working_directory(call, tmp_path):
    stray = tmp_path / "stray"
    stray.mkdir()
    for name in "numba", "tiny", "qiskit_tmp_routing", "sitecustomize":
        (stray / f"{name}.py").write_text("open('imported', 'w').close()")
    # The caller's own copy is no longer on its path, as after leaving a clone.
    assert call(f"os.chdir({str(stray)!r}); sys.path[0] = ''") == COMPILED_BY_CHILD
    assert not (stray / "imported").exists()
