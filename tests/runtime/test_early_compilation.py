"""A second process fills numba's cache once, and only where that is missing."""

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
import sys
sys.path.insert(0, {folder!r})
import tiny
from qiskit_tmp_routing.runtime import budget, early_compilation as early
early.thread_count = lambda: 2
{change}
early.compile_elsewhere(tiny.double, tiny.exercise)
early.await_compilation(budget.Clock())
print(len(early._processes), tiny.double(2), sum(tiny.double.stats.cache_hits.values()))
"""


def test_it_starts_once_and_nothing_depends_on_it(tmp_path):
    (tmp_path / "tiny.py").write_text(KERNEL)

    def call(cache, change=""):
        code = CALLER.format(folder=str(tmp_path), change=change)
        return run_python(code, NUMBA_CACHE_DIR=str(tmp_path / cache)).split()

    assert call("a") == ["1", "4", "1"]
    assert call("a") == ["0", "4", "1"]
    assert call("b", "sys.executable = '/missing/python'") == ["0", "4", "0"]
