"""Critical parameters in the layout of Cantera's own critical-properties.yaml."""

from collections.abc import Iterable

import yaml

from schemas.vocabulary import GAS_CONSTANT
from transforms.chemistry.formulas import elements_of
from transforms.ingest.formats.cantera import formula_in_name
from warehouse.export.cantera_names import names_by_formula, own_species, unique_names
from warehouse.query.lookup import Row

_ORIGINS = {
    "tc": "critical-temperature",
    "pc": "critical-pressure",
    "vc": "critical-molar-volume",
    "omega": "acentric-factor",
}
_KEPT = dict.fromkeys(_ORIGINS.values(), "Cantera's own critical-properties.yaml")


def cantera_yaml(recommended: Iterable[Row], description: str, naming: str) -> tuple[str, list[Row]]:
    """The file, and the compounds in it: those with both Tc and Pc. `naming` is name, formula or cas."""
    compounds = [row for row in recommended if row["tc_k"] is not None and row["pc_pa"] is not None]
    if naming == "formula":
        species = _in_place_of_canteras_file(compounds)
    else:
        species = list(map(_species, unique_names(compounds, naming), compounds))
    document = {
        "description": f"{description} Temperatures are in K, pressures in Pa and volumes in m^3/kmol.",
        "generator": "vaporbase",
        "species": species,
    }
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(document, Dumper=dumper, sort_keys=False, allow_unicode=True, width=110), compounds


def _in_place_of_canteras_file(compounds: list[Row]) -> list[Row]:
    """Cantera reads one such file, so its own species stay: with our values if we have them."""
    own = own_species()
    names = names_by_formula(compounds, own)
    place = {row["compound_id"]: position for position, row in enumerate(compounds)}
    ours = sorted(names.items(), key=lambda item: place[item[1]["compound_id"]])
    kept = [_kept(species) for species in own if species["name"].upper() not in names]
    return [_species(name, row) for name, row in ours] + kept


def _kept(species: Row) -> Row:
    """Cantera's entries have no composition, without which `Species.list_from_file` refuses the file."""
    composition = _composition(formula_in_name(species["name"].upper()))
    return species | {"composition": composition, "origin": dict(_KEPT)}


def _composition(formula: str | None) -> dict[str, float]:
    return dict(sorted(elements_of(formula or "") or ()))


def _species(name: str, row: Row) -> Row:
    volume = row["vc_m3_mol"]
    parameters = {
        "critical-temperature": row["tc_k"],
        "critical-pressure": row["pc_pa"],
        "critical-molar-volume": volume and 1000 * volume,
        "critical-compressibility": volume and row["pc_pa"] * volume / (GAS_CONSTANT * row["tc_k"]),
        "acentric-factor": row["omega"],
    }
    species = {
        "name": name,
        "descriptive-name": row["name"],
        "cas": row["cas"],
        "composition": _composition(row["formula"]),
        "critical-parameters": {key: float(f"{v:.10g}") for key, v in parameters.items() if v is not None},
        "origin": {key: row[f"{name}_origin"] for name, key in _ORIGINS.items() if row[f"{name}_origin"]},
        "note": row["notes"],
    }
    return {key: value for key, value in species.items() if value is not None}
