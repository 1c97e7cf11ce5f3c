"""A second process fills numba's cache once, and only where that is missing."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from qiskit_tmp_routing.runtime.compile_notice import NOTICE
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
        return run_python(
            code, **{"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | environment
        ).split()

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


def test_it_starts_for_the_variant_of_a_kernel_that_is_missing(call):
    assert call("tiny.double(1)") == COMPILED_HERE
    missing = "early.compile_elsewhere(tiny.double, tiny.exercise, nones=1)"
    assert call(missing)[0] == "1"


def test_other_work_is_done_before_the_wait(call):
    chore = "early.compile_elsewhere(tiny.double, tiny.exercise, meanwhile=lambda: print('done'))"
    assert call(chore) == ["done", *COMPILED_BY_CHILD]


def test_two_first_calls_at_once_leave_a_sound_cache(call):
    with ThreadPoolExecutor(2) as pool:
        assert [it[1] for it in pool.map(call, ["", ""])] == ["4", "4"]
    assert call() == CACHED


@pytest.mark.parametrize("has_home", [True, False])
def test_a_read_only_install_uses_the_home_folder_or_no_cache(call, tmp_path, has_home):
    # Permissions do not bind root, but nobody can make a folder where a file is.
    (tmp_path / "__pycache__").touch()
    home = tmp_path / ("home" if has_home else "__pycache__/home")
    result = call(NUMBA_CACHE_DIR="", HOME=str(home), XDG_CACHE_HOME=str(home / ".cache"))
    assert result == (COMPILED_BY_CHILD if has_home else COMPILED_HERE)


TERMINAL = "sys.stderr.isatty = lambda: True"
NOTEBOOK = "sys.modules['IPython'] = type(sys)('IPython'); sys.modules['IPython'].get_ipython = str"


def test_compiling_is_announced_once_and_only_to_a_person(call):
    def notices(change):
        return " ".join(call(change)).count(NOTICE)

    assert notices(TERMINAL) == 1  # The child compiles.
    assert notices(TERMINAL + "; import numba; numba.njit(lambda: 1)()") == 0
    assert notices(NOTEBOOK + "; tiny.double(1.0); tiny.double(1j)") == 1
    assert notices("tiny.double(True)") == 0
