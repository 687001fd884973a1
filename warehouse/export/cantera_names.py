"""The names by which Cantera and its mechanisms know species. It compares them in upper case."""

import importlib.util
import re
from collections import Counter, defaultdict
from pathlib import Path

import pandas as pd
import yaml

from transforms.chemistry.formulas import elements_of
from transforms.ingest.formats.cantera import chemical_name, formula_in_name
from warehouse.query.lookup import Row

# IUPAC's sequence for binary compounds of non-metals (Red Book, 1970), as in NH3, H2S and SF6.
_SEQUENCE = (
    "Xe",
    "Kr",
    "B",
    "Si",
    "C",
    "Sb",
    "As",
    "P",
    "N",
    "H",
    "Te",
    "Se",
    "S",
    "I",
    "Br",
    "Cl",
    "O",
    "F",
)
# Mechanisms write these by their structure.
_BY_STRUCTURE = {
    "74-90-8": "HCN",
    "75-13-8": "HNCO",
    "67-56-1": "CH3OH",
    "64-17-5": "C2H5OH",
    "75-07-0": "CH3CHO",
    "115-10-6": "CH3OCH3",
}


def own_species() -> list[Row]:
    """The entries of the installed Cantera's critical-properties.yaml."""
    package = importlib.util.find_spec("cantera")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("the export by formula needs the cantera package")
    text = (Path(package.origin).parent / "data" / "critical-properties.yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["species"]


def unique_names(compounds: list[Row], naming: str) -> list[str]:
    """For each compound the first of the chosen column, its name and its id that no other shares."""
    names: list[str | None] = [None] * len(compounds)
    for column in (naming, "name"):
        wanted = [name or _spelled(row[column]) for name, row in zip(names, compounds, strict=True)]
        uses = Counter(wanted)
        names = [name or (new if uses[new] == 1 else None) for name, new in zip(names, wanted, strict=True)]
    return [name or _spelled(row["compound_id"]) for name, row in zip(names, compounds, strict=True)]


def names_by_formula(compounds: list[Row], own: list[Row]) -> dict[str, Row]:
    """Every name that one of the compounds goes by. A name in Cantera's file keeps its meaning."""
    names = _in_own_file(compounds, own)
    taken = {species["name"].upper() for species in own}
    for name, row in (
        *_by_usual_formula(compounds),
        *zip(unique_names(compounds, "formula"), compounds, strict=True),
    ):
        if name not in taken:
            names.setdefault(name, row)
    named = {row["compound_id"] for row in names.values()}
    rest = [row for row in compounds if row["compound_id"] not in named]
    return names | dict(zip(unique_names(rest, "name"), rest, strict=True))


def _in_own_file(compounds: list[Row], own: list[Row]) -> dict[str, Row]:
    """A species there is one of ours if both its descriptive name and its formula say so."""
    from transforms.identity import resolve

    by_id = {row["compound_id"]: row for row in compounds}
    formulas = {elements_of(row["formula"] or "") for row in compounds} - {None}
    written = {species["name"]: formula_in_name(species["name"].upper()) for species in own}
    possible = [species for species in own if elements_of(written[species["name"]]) in formulas]
    described = {
        "reported_name": [chemical_name(species.get("descriptive-name", "")) for species in possible],
        "reported_formula": [written[species["name"]] for species in possible],
    }
    ids = resolve(pd.DataFrame(described, dtype="str"))["compound_id"] if possible else []
    return {
        species["name"].upper(): by_id[key]
        for species, key in zip(possible, ids, strict=True)
        if key in by_id and elements_of(by_id[key]["formula"] or "") == elements_of(written[species["name"]])
    }


def _by_usual_formula(compounds: list[Row]) -> list[tuple[str, Row]]:
    """Formulas as chemists write them, for the compound that each stands for."""
    names = [(_BY_STRUCTURE[row["cas"]], row) for row in compounds if row["cas"] in _BY_STRUCTURE]
    alike = defaultdict(list)
    for row in compounds:
        counts = dict(elements_of(row["formula"] or "") or ())
        if counts and not {"C", "H"} <= counts.keys():
            alike[_spelled(row["formula"] if "C" in counts else _inorganic_formula(counts))].append(row)
    for name, rows in alike.items():
        # CO is carbon monoxide and not cobalt; H2O is water and not heavy water.
        rows = [row for row in rows if not re.search("[a-z]", row["formula"])] or rows
        rows = [row for row in rows if not _is_labelled(row)] or rows
        names += [(name, rows[0])] * (len(rows) == 1)
    return names


def _is_labelled(row: Row) -> bool:
    """Whether it is a particular isotope or spin isomer."""
    return bool(
        re.search(r"\[\d", row.get("smiles") or "") or re.search(r"(?i)ortho|para|normal", row["name"])
    )


def _inorganic_formula(counts: dict[str, float]) -> str:
    order = sorted(
        counts, key=lambda symbol: (_SEQUENCE.index(symbol) if symbol in _SEQUENCE else -1, symbol)
    )
    is_oxoacid = len(counts) == 3 and {"H", "O"} <= counts.keys() and order[0] in _SEQUENCE
    order = ["H", *(symbol for symbol in order if symbol != "H")] if is_oxoacid else order
    return "".join(symbol + (f"{counts[symbol]:g}" if counts[symbol] != 1 else "") for symbol in order)


def _spelled(text: str | None) -> str:
    # Only the ASCII letters change their case.
    return re.sub(r"[\s:]+", "-", text or "").encode().upper().decode()
