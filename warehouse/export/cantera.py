"""Critical parameters in the layout of Cantera's own critical-properties.yaml."""

import re
from collections import Counter
from collections.abc import Iterable

import yaml

from schemas.vocabulary import GAS_CONSTANT
from transforms.chemistry.formulas import elements_of
from warehouse.query.lookup import Row

_ORIGINS = {
    "tc": "critical-temperature",
    "pc": "critical-pressure",
    "vc": "critical-molar-volume",
    "omega": "acentric-factor",
}


def cantera_yaml(recommended: Iterable[Row], description: str, naming: str) -> tuple[str, list[Row]]:
    """The file, and the compounds in it: those with both Tc and Pc. `naming` is name, formula or cas."""
    compounds = [row for row in recommended if row["tc_k"] is not None and row["pc_pa"] is not None]
    document = {
        "description": f"{description} Temperatures are in K, pressures in Pa and volumes in m^3/kmol.",
        "generator": "vaporbase",
        "species": list(map(_species, _species_names(compounds, naming), compounds)),
    }
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(document, Dumper=dumper, sort_keys=False, allow_unicode=True, width=110), compounds


def _species_names(compounds: list[Row], naming: str) -> list[str]:
    """For each compound the first of the chosen column, its name and its id that no other shares."""
    names: list[str | None] = [None] * len(compounds)
    for column in (naming, "name"):
        wanted = [name or _spelled(row[column]) for name, row in zip(names, compounds, strict=True)]
        uses = Counter(wanted)
        names = [name or (new if uses[new] == 1 else None) for name, new in zip(names, wanted, strict=True)]
    return [name or _spelled(row["compound_id"]) for name, row in zip(names, compounds, strict=True)]


def _spelled(text: str | None) -> str:
    # Cantera looks a species up by its name with the ASCII letters in upper case.
    return re.sub(r"[\s:]+", "-", text or "").encode().upper().decode()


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
        "composition": dict(sorted(elements_of(row["formula"] or "") or ())),
        "critical-parameters": {key: float(f"{v:.10g}") for key, v in parameters.items() if v is not None},
        "origin": {key: row[f"{name}_origin"] for name, key in _ORIGINS.items() if row[f"{name}_origin"]},
    }
    return {key: value for key, value in species.items() if value is not None}
