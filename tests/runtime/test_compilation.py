"""Kernels compile whatever numba lacks."""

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
