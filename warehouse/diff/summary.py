"""The differences between two builds, arranged for reading."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from schemas.errors import InputError
from warehouse.render.formatting import is_missing, label, number, percent, quantity
from warehouse.store.builds import Build, list_builds

Cell = Callable[[dict[str, Any]], Any]


class Section(NamedTuple):
    title: str
    columns: list[str]
    rows: list[list[Any]]
    omitted: int


def _field(name: str) -> Cell:
    return lambda row: row[name]


def _count(name: str) -> Cell:
    return lambda row: None if is_missing(row[name]) else int(row[name])


def _property(row: dict[str, Any]) -> str:
    place = "" if is_missing(row["temperature_k"]) else f" at {number(row['temperature_k'], 4)} K"
    return label(row["item"]) + place


_CHANGE, _COMPOUND, _CAUSE = (
    {"change": _field("change")},
    {"compound": _field("name")},
    {"because of": _field("cause")},
)
_LAYOUTS: dict[str, tuple[str, dict[str, Cell]]] = {
    "source": (
        "Sources",
        {
            "source": _field("item"),
            **_CHANGE,
            "records before": _count("before"),
            "after": _count("after"),
            **_CAUSE,
        },
    ),
    "decision": (
        "Decisions",
        {"id": _field("item"), "now": _field("change"), **_COMPOUND, "what": _field("cause")},
    ),
    "compound": ("Compounds", {**_COMPOUND, **_CHANGE, **_CAUSE}),
    "identity": (
        "Records that moved to another compound",
        {"from": _field("item"), "to": _field("name"), "records": _count("after"), **_CAUSE},
    ),
    "records": (
        "Records",
        {
            "source": _field("item"),
            **_CHANGE,
            "records": lambda row: _count("after")(row) or _count("before")(row),
        },
    ),
    "recommended": (
        "Recommended values",
        {
            **_COMPOUND,
            "property": _property,
            "before": lambda row: quantity(row["before"], row["item"]),
            "after": lambda row: quantity(row["after"], row["item"]),
            "change": lambda row: percent(row["change_pct"], signed=True) or row["change"],
            **_CAUSE,
        },
    ),
    "anomaly": ("Anomalies", {**_COMPOUND, "rule": _field("item"), **_CHANGE, **_CAUSE}),
}


def sections(changes: pd.DataFrame, limit: int) -> Iterator[Section]:
    for subject, rows in changes.groupby("subject", sort=False):
        title, cells = _LAYOUTS[subject]
        if subject not in ("identity", "records"):
            title += ": " + ", ".join(
                f"{n:,} {change}" for change, n in rows["change"].value_counts().items()
            )
        rows = rows.drop_duplicates()
        shown = [[cell(row) for cell in cells.values()] for row in rows.head(limit).to_dict("records")]
        yield Section(title, list(cells), shown, len(rows) - len(shown))


def build_before(warehouse: Path, build: Build) -> Build:
    """The one that was current when `build` was made, or else the latest earlier one that is kept."""
    earlier = [other for other in list_builds(warehouse) if other.build_id < build.build_id]
    if not earlier:
        raise InputError(f"there is no build before build {build.build_id} to compare it with", warehouse)
    return next(
        (other for other in earlier if other.build_id == build.manifest.get("previous_build")), earlier[-1]
    )
