"""Kernels compile whatever numba lacks, and are never stale."""

from functools import partial

import pytest

from tests.processes import run_python


def test_kernels_compile_when_no_cache_folder_is_writable():
    # Permissions do not bind root, so the check that numba makes of each folder fails instead.
    output = run_python("""
        from numba.core import caching

        def refuse(self):
            raise PermissionError

        caching._CacheLocator.ensure_cache_path = refuse
        from qiskit_tmp_routing import solve

        print(solve([(0, 1), (1, 2), (2, 3)], [(0, 2), (2, 1), (1, 3)]).num_swaps)
    """)
    assert output == "0\n"


def test_kernels_compile_when_numba_loses_an_undocumented_setting():
    output = run_python("""
        import logging
        from numba.core.cpu import CPUTargetOptions

        logging.basicConfig()
        owner = next(kind for kind in CPUTargetOptions.__mro__ if "_nrt" in vars(kind))
        del owner._nrt
        from qiskit_tmp_routing.runtime.compilation import helper, kernel

        double = helper(lambda x: 2 * x)
        print(kernel(lambda x: double(x) + 1)(20))
    """)
    assert output.startswith("41\n") and "lacks the settings ['_nrt']" in output


def test_an_edit_to_an_imported_file_renews_the_cache(tmp_path):
    package = tmp_path / "tiny"
    package.mkdir()
    decorators = "from qiskit_tmp_routing.runtime.compilation import helper, kernel\n"
    helpers = decorators + "from . import sizes\n@helper\ndef scale(x): return sizes.FACTOR * x"
    kernels = decorators + "from .helpers import scale\n@kernel\ndef run(x): return scale(x)"
    code = f"""
        import sys
        sys.path.insert(0, {str(tmp_path)!r})
        from tiny.kernels import run
        print(run(10), len(run.stats.cache_hits))
    """

    def result_and_hits(**files):
        for name, text in files.items():
            (package / f"{name}.py").write_text(text)
        return run_python(code, PYTHONDONTWRITEBYTECODE="1").strip()

    first = {"__init__": "", "sizes": "FACTOR = 2", "helpers": helpers, "kernels": kernels}
    assert result_and_hits(**first) == "20 0"
    assert result_and_hits(helpers=helpers, unrelated="") == "20 1"
    assert result_and_hits(helpers=helpers + " + 1") == "21 0"
    assert result_and_hits(sizes="FACTOR = 3") == "31 0"


@pytest.mark.parametrize("version", ["numba.version_info.short", (9, 9)])
def test_shortcuts_change_no_result_and_need_a_tested_numba(tmp_path, version):
    code = f"""
        import sys, numba, numpy
        numba.version_info = numba.version_info._replace(short={version})
        from qiskit_tmp_routing.runtime.compilation import helper, kernel
        from qiskit_tmp_routing.runtime.numba_shortcuts import IS_TESTED

        @helper
        def scale(row, factor):
            return factor * row[0]

        @kernel
        def run(row):
            return scale(row, 2) + scale(row, 3)

        result = run(numpy.array([7]))
        print(IS_TESTED, result, len(scale.signatures), "numba.np.linalg" in sys.modules)
    """
    run = partial(run_python, code, tmp_path / "tiny.py", NUMBA_CACHE_DIR=str(tmp_path))
    (is_tested, *first), (_, *cached) = run().split(), run().split()
    if is_tested == "True":
        assert version != (9, 9)
        assert (first, cached) == (["35", "1", "True"], ["35", "0", "False"])
    else:
        assert (first, cached) == (["35", "2", "True"], ["35", "0", "True"])
