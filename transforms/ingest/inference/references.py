"""The values that a table is compared with: handbook tables of the installed `chemicals`, as they stand.

They are no part of any build, so a file is read alike whatever is read with it. Each is loaded on first use.
"""

import csv
from functools import cache

import pandas as pd

from transforms.chemistry.handbooks import package_file
from transforms.common.equations import LN10

_CRITICAL = {"Tc": "tc", "Pc": "pc", "Vc": "vc"}
_FIXED_POINTS = {"Tb": "tb", "Tm": "tm"}
_WEBBOOK = "Misc/webbook_constants.tsv"
# Each table's columns, and the property that each holds in SI units.
_CONSTANTS = {
    "Critical Properties/IUPACOrganicCriticalProps.tsv": _CRITICAL,
    "Critical Properties/CRCCriticalOrganics.tsv": _CRITICAL,
    "Critical Properties/Appendix to PSRK Revision 4.tsv": _CRITICAL,
    "Critical Properties/DIPPRPinaMartines.tsv": _CRITICAL,
    "Critical Properties/Yaws Collection.tsv": _CRITICAL,
    "Misc/Physical Constants of Organic Compounds.csv": _FIXED_POINTS,
    "Misc/Physical Constants of Inorganic Compounds.csv": _FIXED_POINTS,
    "Misc/heos_constants.tsv": _CRITICAL | {"Tb": "tb", "Tt": "tm", "Pt": "pt"},
    _WEBBOOK: _CRITICAL | _FIXED_POINTS | {"Tt": "tm", "Pt": "pt", "Hsub": "hsub", "Hfus": "hfus"},
    "Phase Change/Yaws Boiling Points.tsv": {"Tb": "tb"},
    "Phase Change/CRC Handbook Heat of Fusion.tsv": {"Hfus": "hfus"},
    "Phase Change/CRC Handbook Heat of Vaporization.tsv": {"HvapTb": "hvap", "Hvap298": "hvap"},
    "Phase Change/Ghazerati Appendix Vaporization Enthalpy.tsv": {"Hvap298": "hvap"},
    "Phase Change/Ghazerati Appendix Sublimation Enthalpy.tsv": {"Hsub": "hsub"},
}
_RANGE = {"Tmin": "t_min_k", "Tmax": "t_max_k"}
_ANTOINE = {"A": "a", "B": "b", "C": "c"} | _RANGE
_WAGNER = _ANTOINE | {"D": "d", "Tc": "tc_k", "Pc": "pc_pa"}
_NATURAL_ANTOINE = "antoine with ln"
_CURVES = {
    "Vapor Pressure/Antoine Collection Poling.tsv": ("antoine", _ANTOINE),
    "Vapor Pressure/Wagner Collection Poling.tsv": ("wagner_255", _WAGNER),
    "Vapor Pressure/Wagner Original McGarry.tsv": ("wagner_36", _WAGNER),
    "Vapor Pressure/Table 2-8 Vapor Pressure of Inorganic and Organic Liquids.tsv": (
        "dippr101",
        {f"C{number}": letter for number, letter in enumerate("abcde", start=1)} | _RANGE,
    ),
    "Vapor Pressure/Landolt_antoine_V20.tsv": (_NATURAL_ANTOINE, _ANTOINE),
    "Vapor Pressure/Landolt_antoine_sublimation_V20.tsv": (_NATURAL_ANTOINE, _ANTOINE),
    _WEBBOOK: (_NATURAL_ANTOINE, {f"Antoine{theirs}": ours for theirs, ours in _ANTOINE.items()}),
}
# A narrower range shows no slope.
LEAST_RANGE_K = 10.0


@cache
def known_values(property_name: str) -> pd.DataFrame:
    """cas and value. A triple point's temperature counts as a melting point."""
    wanted = "tm" if property_name == "tt" else property_name
    values = pd.concat(
        pd.DataFrame({"cas": _table(path)["cas"], "value": _table(path)[column]})
        for path, columns in _CONSTANTS.items()
        for column, name in columns.items()
        if name == wanted
    )
    return values[values["value"] > 0].reset_index(drop=True)


@cache
def known_curves() -> pd.DataFrame:
    """cas, and the columns of a stored equation."""
    curves = pd.concat(
        (
            _table(path).filter(["cas", *columns]).rename(columns=columns).assign(equation=equation)
            for path, (equation, columns) in _CURVES.items()
        ),
        ignore_index=True,
    )
    is_natural = curves["equation"] == _NATURAL_ANTOINE
    curves.loc[is_natural, ["a", "b"]] /= LN10
    curves.loc[is_natural, "equation"] = "antoine"
    curves["t_max_k"] = curves["t_max_k"].fillna(curves["tc_k"])
    return curves[curves["t_max_k"] - curves["t_min_k"] >= LEAST_RANGE_K].reset_index(drop=True)


@cache
def _table(path: str) -> pd.DataFrame:
    wanted = {"CAS", *_CONSTANTS.get(path, ()), *_CURVES.get(path, ("", {}))[1]}
    rows = pd.read_csv(
        package_file(path),
        sep="\t",
        usecols=lambda column: column in wanted,
        dtype={"CAS": "str"},
        quoting=csv.QUOTE_NONE,
        index_col=False,
    )
    # Some tables drop the hyphens.
    return rows.assign(cas=rows["CAS"].str.strip().str.replace(r"^(\d+)(\d\d)(\d)$", r"\1-\2-\3", regex=True))
