"""How numba compiles the numerical kernels.

Compiling is a large part of a first build. A function that only other kernels call needs no entry from
Python and no cache of its own, and one that makes no array need not count references. Leaving those out
halves the time to compile, and makes calls cheaper.

numba renews its cache only when the file of the kernel itself changes. After editing a step in another file,
delete the `.nbi` files in `__pycache__`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Each is stated, since numba would otherwise take it from whichever caller was compiled first.
_ALWAYS: dict[str, Any] = {"error_model": "numpy", "fastmath": False, "no_cfunc_wrapper": True, "_nrt": True}


def kernel(function: Function, **options: Any) -> Function:
    """For a function that Python calls. It frees the GIL, so that plain threads run it in parallel."""
    return cast(Function, njit(function, cache=True, nogil=True, **_ALWAYS | options))


def allocating_step(function: Function, **options: Any) -> Function:
    """For a function that only compiled code calls. Calling it from Python would crash the process."""
    options["no_cpython_wrapper"] = True
    return cast(Function, njit(function, **_ALWAYS | options))


def step(function: Function) -> Function:
    """Like `allocating_step`, for a function that neither makes nor returns an array."""
    return allocating_step(function, _nrt=False)
