"""The names and boiling points in the handbook tables of the installed `chemicals` package.

Every index is built on first use, since commands that resolve a few names must start quickly.
"""

import csv
import importlib.util
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from operator import itemgetter
from pathlib import Path

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.naming.names import key_of

# Tables whose first two columns are a CAS number and a name, the best names first.
_HANDBOOKS = (
    "Misc/Physical Constants of Organic Compounds.csv",
    "Misc/Physical Constants of Inorganic Compounds.csv",
    "Critical Properties/CRCCriticalOrganics.tsv",
    "Critical Properties/IUPACOrganicCriticalProps.tsv",
    "Critical Properties/Mathews1972InorganicCriticalProps.tsv",
    "Critical Properties/Yaws Collection.tsv",
    "Critical Properties/Appendix to PSRK Revision 4.tsv",
    "Critical Properties/PassutDanner1973.tsv",
    "Vapor Pressure/Table 2-8 Vapor Pressure of Inorganic and Organic Liquids.tsv",
    "Vapor Pressure/VDI PPDS Boiling temperatures at different pressures.tsv",
    "Vapor Pressure/Antoine Collection Poling.tsv",
    "Vapor Pressure/Wagner Original McGarry.tsv",
    "Vapor Pressure/Landolt_antoine_V20.tsv",
    "Vapor Pressure/Landolt_antoine_sublimation_V20.tsv",
)


def package_file(name: str) -> Path:
    spec = importlib.util.find_spec("chemicals")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("chemicals")
    return Path(spec.origin).parent / name


@cache
def handbook_names() -> dict[str, list[str]]:
    """What the handbook tables call each CAS number: one name per table."""
    names = defaultdict(list)
    for table in _HANDBOOKS:
        for cas, name in {cas.strip(): name.strip() for cas, name in [*_cells(table, 0, 1)][::-1]}.items():
            if name:
                names[cas].append(name)
    return dict(names)


@cache
def boiling_points() -> dict[str, float]:
    """The CRC Handbook's normal boiling points in K, by CAS number."""
    return {cas: kelvin for (cas, _), kelvin in _crc_boiling_points()}


def handbook_boiling_point(cas: str, name: str) -> float | None:
    """The boiling point in K that a handbook gives with this CAS number and name."""
    listed, key = _named_boiling_points().get(cas, {}), key_of(name)
    return next((listed[other] for other in reversed(listed) if key_of(other) == key), None)


@cache
def _crc_boiling_points() -> list[tuple[tuple[str, str], float]]:
    rows = (row for table in _HANDBOOKS[:2] for row in _cells(table, "CAS", 1, "Tb"))
    return [((cas, name), float(kelvin)) for cas, name, kelvin in rows if kelvin]


@cache
def _named_boiling_points() -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = defaultdict(dict)
    yaws = {row[0]: row[1] for row in _cells("Phase Change/Yaws Boiling Points.tsv", "CAS", "Tb")}
    for cas, name in _cells("Critical Properties/Yaws Collection.tsv", "CAS", "Chemical"):
        if cas in yaws:
            found[cas][name] = float(yaws[cas])
    for cas, name, *texts in _cells("Vapor Pressure/Landolt_antoine_V20.tsv", "CAS", "Name", *"ABC"):
        a, b, c = (float(text or "nan") for text in texts)
        if a > math.log(ATMOSPHERE_PA) and (kelvin := b / (a - math.log(ATMOSPHERE_PA)) - c) > 0:
            found[cas][name] = kelvin
    for (cas, name), kelvin in _crc_boiling_points():
        found[cas][name] = kelvin
    return dict(found)


def _cells(table: str, *columns: str | int) -> Iterator[tuple[str, ...]]:
    """Each row's cells in two or more columns, which are given by heading or position."""
    with package_file(table).open(encoding="utf-8", newline="") as lines:
        headings = next(rows := csv.reader(lines, delimiter="\t"))
        positions = [headings.index(column) if isinstance(column, str) else column for column in columns]
        yield from map(itemgetter(*positions), rows)
