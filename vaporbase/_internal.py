"""Lets vaporbase work in a project that has its own `flows`, `warehouse`, `transforms` or `schemas`.

Python has one module of each name. If the project holds any of those four names when `vaporbase` is first
imported, all of vaporbase's packages are loaded as `vaporbase._internal.flows` and so on, and the import
statements in vaporbase's own modules are pointed there. The project keeps its modules, and `sys.path` stays
as it is. Otherwise the packages load under their plain names, in the ordinary way.

The long names can be imported in any process, so a worker can unpickle what its driver sends.
Only import statements are redirected: a module named in a string must be derived from `__package__`.
"""

import builtins
import os
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGES = ("flows", "warehouse", "transforms", "schemas")

_HERE = Path(__file__).parent
# This makes the module a package, whose submodules only the finder below can find.
__path__: list[str] = []


def _is_taken(name: str) -> bool:
    """Whether `import name` would give something other than vaporbase's package."""
    try:
        spec = find_spec(name)
    except ValueError:  # The module is loaded, and was made by hand.
        return True
    ours = _HERE.parent / name / "__init__.py"
    return spec is None or spec.origin is None or Path(spec.origin).resolve() != ours.resolve()


def _import_ours(
    name: str,
    globals: Mapping[str, Any] | None = None,
    locals: Mapping[str, Any] | None = None,
    fromlist: Sequence[str] | None = (),
    level: int = 0,
) -> ModuleType:
    package = name.partition(".")[0]
    if level or package not in PACKAGES:
        return builtins.__import__(name, globals, locals, fromlist, level)
    module = builtins.__import__(f"{__name__}.{name}", globals, locals, fromlist)
    return module if fromlist else sys.modules[f"{__name__}.{package}"]


class _RedirectingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import_ours}
        super().exec_module(module)
        _cache_kernels_apart(module)


def _cache_kernels_apart(module: ModuleType) -> None:
    """numba's cache records module names, so what was compiled under the plain names cannot be loaded."""
    kernels = [
        value
        for value in vars(module).values()
        if type(value).__name__ == "CPUDispatcher"
        and value.__module__ == module.__name__
        and value.stats.cache_path
    ]
    if not kernels:
        return
    from numba import config

    settings = vars(config)
    usual = settings["CACHE_DIR"]
    default = _HERE / "__pycache__" if os.access(_HERE, os.W_OK) else Path.home() / ".cache"
    settings["CACHE_DIR"] = str(Path(usual or default) / "vaporbase-kernels")
    try:
        for kernel in kernels:
            kernel.enable_caching()
    finally:
        settings["CACHE_DIR"] = usual


class _Finder:
    """Finds the packages under their long names and, if `redirecting`, the modules that import them."""

    def __init__(self, redirecting: bool) -> None:
        self._prefix = "vaporbase." if redirecting else f"{__name__}."

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(self._prefix):
            return None
        parent, _, last = name.rpartition(".")
        if parent == __name__ and last in PACKAGES:
            path = [str(_HERE.parent)]
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _RedirectingLoader(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder(redirecting=any(map(_is_taken, PACKAGES))))
