"""The identifier tables of the installed `chemicals` package, and the names its handbook tables use.

Every index is built on first use, since commands that resolve a few names must start quickly.
"""

import csv
import importlib.util
import math
from collections import defaultdict
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from schemas.vocabulary import ATMOSPHERE_PA
from transforms.naming.names import folded, key_of, name_key

# The first three are curated; the last is a raw PubChem extract.
_REGISTRIES = (
    "Inorganic db",
    "chemical identifiers example user db",
    "chemical identifiers pubchem small",
    "chemical identifiers pubchem large",
)
_FIRST_NAME_FIELD = 7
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


class Entry(NamedTuple):
    """One line of the registry. `names` starts with the systematic and the common name, tab-separated."""

    cas: str
    formula: str
    molar_mass: str
    smiles: str
    inchi: str
    inchikey: str
    names: str
    curated: bool


def package_file(name: str) -> Path:
    spec = importlib.util.find_spec("chemicals")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("chemicals")
    return Path(spec.origin).parent / name


@cache
def entries() -> list[Entry]:
    found = []
    for name in _REGISTRIES:
        with package_file(f"Identifiers/{name}.tsv").open(encoding="utf-8") as lines:
            for line in lines:
                _, cas, formula, mass, smiles, inchi, key, names = line.rstrip().split(
                    "\t", _FIRST_NAME_FIELD
                )
                found.append(Entry(cas, formula, mass, smiles, inchi, key, names, name != _REGISTRIES[-1]))
    return found


@cache
def entries_by_cas() -> dict[str, Entry]:
    return {entry.cas: entry for entry in entries()}


@cache
def entries_by_skeleton() -> dict[str, list[Entry]]:
    """Entries by the first block of their InChIKey, which stereoisomers and isotopologues share."""
    groups = defaultdict(list)
    for entry in entries():
        if entry.inchikey:
            groups[entry.inchikey[:14]].append(entry)
    return dict(groups)


@cache
def _name_index() -> tuple[pa.Array, pa.Array]:
    """The key of each of the 900,000 names, and the number of its entry."""
    keys = pa.array([folded(entry.names) for entry in entries()])
    lists = pc.split_pattern(keys, "\t")
    return pc.list_flatten(lists), pc.list_parent_indices(lists)


def entries_named(keys: Collection[str]) -> dict[str, list[Entry]]:
    """The entries that have each name key among their names. Many keys cost no more than one."""
    found: dict[str, dict[int, Entry]] = {key: {} for key in keys}
    if keys:
        names, owners = _name_index()
        hits = pc.is_in(names, pa.array([key.encode() for key in keys], pa.binary()))
        for key, owner in zip(names.filter(hits).to_pylist(), owners.filter(hits).to_pylist(), strict=True):
            found[key.decode()][owner] = entries()[owner]
    return {key: list(group.values()) for key, group in found.items()}


@cache
def is_known_name(name: str) -> bool:
    return any(entries_named([name_key(name)]).values())


@cache
def handbook_names() -> dict[str, list[str]]:
    """What the handbook tables call each CAS number: one name per table."""
    names = defaultdict(list)
    for table in _HANDBOOKS:
        with package_file(table).open(encoding="utf-8", newline="") as lines:
            rows = list(csv.reader(lines, delimiter="\t"))[1:]
        for cas, name in {row[0].strip(): row[1].strip() for row in reversed(rows)}.items():
            if name:
                names[cas].append(name)
    return dict(names)


@cache
def boiling_points() -> dict[str, float]:
    """The CRC Handbook's normal boiling points in K, by CAS number."""
    return {row["CAS"]: float(row["Tb"]) for table in _HANDBOOKS[:2] for row in _rows(table) if row["Tb"]}


@cache
def handbook_boiling_points() -> dict[tuple[str, str], float]:
    """The boiling point in K that a handbook gives with a CAS number and a name, by number and name key."""
    yaws = {row["CAS"]: float(row["Tb"]) for row in _rows("Phase Change/Yaws Boiling Points.tsv")}
    found = {
        (row["CAS"], row["Chemical"]): yaws[row["CAS"]]
        for row in _rows("Critical Properties/Yaws Collection.tsv")
        if row["CAS"] in yaws
    }
    for row in _rows("Vapor Pressure/Landolt_antoine_V20.tsv"):
        a, b, c = (float(row[name] or "nan") for name in "ABC")
        if a > math.log(ATMOSPHERE_PA) and (kelvin := b / (a - math.log(ATMOSPHERE_PA)) - c) > 0:
            found[row["CAS"], row["Name"]] = kelvin
    for table in _HANDBOOKS[:2]:
        found |= {(row["CAS"], list(row.values())[1]): float(row["Tb"]) for row in _rows(table) if row["Tb"]}
    return {(cas, key_of(name)): kelvin for (cas, name), kelvin in found.items()}


def _rows(table: str) -> list[dict[str, str]]:
    with package_file(table).open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))
