"""Curated vapor pressures and critical constants, with the evidence for every value.

    import vaporbase

    data = vaporbase.open("vaporbase-data")
    data.vapor_pressure("toluene", [300, 350])

The names in `__all__` are public, and docs/python.md describes them. Every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

# This is the first of the project's imports, and this file imports only from `vaporbase`.
# The module says why.
from vaporbase import _internal  # noqa: F401

if TYPE_CHECKING:
    from vaporbase.api.building import BuildError, build
    from vaporbase.api.comparison import Comparison
    from vaporbase.api.fitting import fit
    from vaporbase.api.results import Antoine, InputError, VaporbaseWarning
    from vaporbase.api.warehouse import Saturation, Warehouse, open

__all__ = [
    "Antoine",
    "BuildError",
    "Comparison",
    "InputError",
    "Saturation",
    "VaporbaseWarning",
    "Warehouse",
    "build",
    "fit",
    "open",
]

# Each name is imported when it is first used, since every command and worker imports this package.
_MODULES = {
    **dict.fromkeys(("Antoine", "InputError", "VaporbaseWarning"), "results"),
    **dict.fromkeys(("BuildError", "build"), "building"),
    **dict.fromkeys(("Saturation", "Warehouse", "open"), "warehouse"),
    "Comparison": "comparison",
    "fit": "fitting",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'vaporbase' has no attribute '{name}'")
    return getattr(importlib.import_module(f"vaporbase.api.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
