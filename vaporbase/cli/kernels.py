"""Loads numba for a command that will run compiled code."""

import importlib
import sys

# Each module of numba that looks for a library which no kernel here needs, with that library.
_OPTIONAL = {"numba.np.arraymath": "scipy.linalg.cython_blas", "numba.core.typing.cffi_utils": "cffi"}


def load_numba() -> None:
    """Without SciPy and cffi, which take a seventh of a short command's time to import.

    numba looks for SciPy's BLAS only to choose how to compile `np.convolve`, and for cffi to call C.
    The Python API leaves numba alone, since its user's own code may need either.
    """
    hidden = [library for library in _OPTIONAL.values() if library not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        for module in _OPTIONAL:
            importlib.import_module(module)
    finally:
        for library in hidden:
            del sys.modules[library]
