"""The published tables. Declaring a named `Table` in any module of this package publishes it."""

import importlib
import pkgutil
from functools import cache

from schemas.table import Table


@cache
def published_tables() -> dict[str, type[Table]]:
    """Every table model by its name in the warehouse, in alphabetical order."""
    found = {}
    for entry in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{entry.name}")
        for model in vars(module).values():
            if isinstance(model, type) and issubclass(model, Table) and sort_order(model):
                found[model.table_name()] = model
    return dict(sorted(found.items()))


def sort_order(model: type[Table]) -> list[str]:
    """The columns that put a published table's rows in their one order; none for any other model."""
    return list((getattr(model.Config, "metadata", None) or {}).get("order", []))
