"""A user database for `thermo`: curves by CAS number, with the compounds' constants beside them."""

import json
from collections.abc import Iterable

from warehouse.query.lookup import Row

METHOD = "vaporbase"

# ChemicalConstantsPackage's arguments, and the columns that fill them.
_CONSTANTS = {
    "CASs": "cas",
    "names": "name",
    "formulas": "formula",
    "smiless": "smiles",
    "MWs": "molar_mass_g_mol",
    "Tms": "tm_k",
    "Tbs": "tb_k",
    "Tcs": "tc_k",
    "Pcs": "pc_pa",
    "Vcs": "vc_m3_mol",
    "omegas": "omega",
}
_MODELS = {
    "wagner_255": ("Wagner", {"Tc": "tc_k", "Pc": "pc_pa", "a": "a", "b": "b", "c": "c", "d": "d"}),
    "dippr101": ("DIPPR101", {"A": "a", "B": "b", "C": "c", "D": "d", "E": "e"}),
}
_CLASSES = {"liquid": "VaporPressure", "solid": "SublimationPressure"}


def thermo_json(recommended: Iterable[Row], curves: Iterable[Row], description: str) -> tuple[str, list[Row]]:
    """The file, and the compounds in it. One without a CAS number has its curves under its compound_id."""
    compounds = list(recommended)
    database: Row = {
        "description": description,
        "constants": {argument: [row[name] for row in compounds] for argument, name in _CONSTANTS.items()},
    }
    for curve in curves:
        key = curve["cas"] or curve["compound_id"]
        database.setdefault(key, {})[_CLASSES[curve["phase"]]] = _arguments(curve)
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in database.items())
    return "{\n" + ",\n".join(lines) + "\n}\n", compounds


def _arguments(curve: Row) -> Row:
    model, columns = _MODELS[curve["equation"]]
    parameters = {name: curve[column] for name, column in columns.items()}
    limits = {"Tmin": curve["t_min_k"], "Tmax": curve["t_max_k"]}
    return {f"{model}_parameters": {METHOD: parameters | limits}, "method": METHOD}
