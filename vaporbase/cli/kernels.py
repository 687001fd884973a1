"""Loads numba for a command that will run compiled code."""

import importlib
import sys

_BLAS = "scipy.linalg.cython_blas"


def load_numba() -> None:
    """Without SciPy, which takes a seventh of a short command's time to import.

    numba looks for SciPy's BLAS only to choose how to compile `np.convolve`, which no kernel here calls.
    The Python API leaves numba alone, since its user's own code may.
    """
    if _BLAS not in sys.modules:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[_BLAS]
