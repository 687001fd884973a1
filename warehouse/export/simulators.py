"""The recommended liquid curves in the equations and units of Aspen Plus, Aspen HYSYS and ChemSep."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from xml.etree import ElementTree

import numpy as np

from schemas.vocabulary import GAS_CONSTANT
from transforms.recommended_antoine.extended import fit_extended
from warehouse.export.tables import Sheet
from warehouse.query.antoine import arrays_of
from warehouse.query.lookup import Row
from warehouse.render.terminal import printable

# Without a range, an equation starts at the melting point, but not below this pressure.
_LOWEST_PRESSURE_PA = 0.1
# It also spans at least from this share of the critical temperature.
_HIGHEST_START_OVER_TC = 0.75
_PER_KMOL = 1e3

_ASPEN_EQUATION = "ln(P/Pa) = C1 + C2/(T + C3) + C4 T + C5 ln T + C6 T^C7, for T from C8 to C9 K"
_ASPEN_ID_LENGTH, _ASPEN_LINE_LENGTH = 8, 76
_ASPEN_CONSTANTS = {
    "MW": ("molar_mass_g_mol", 1.0),
    "TB": ("tb_k", 1.0),
    "TC": ("tc_k", 1.0),
    "PC": ("pc_pa", 1.0),
    "VC": ("vc_m3_mol", _PER_KMOL),
    "OMEGA": ("omega", 1.0),
}
_HYSYS_EQUATION = "ln(P/kPa) = a + b/(T + c) + d ln T + e T^f, T in K"
# Each element's label, unit, column and factor.
_CHEMSEP_CONSTANTS = {
    "CriticalTemperature": ("Critical temperature", "K", "tc_k", 1.0),
    "CriticalPressure": ("Critical pressure", "Pa", "pc_pa", 1.0),
    "CriticalVolume": ("Critical volume", "m3/kmol", "vc_m3_mol", _PER_KMOL),
    "CriticalCompressibility": ("Critical compressibility factor", "_", "zc", 1.0),
    "NormalBoilingPointTemperature": ("Normal boiling point", "K", "tb_k", 1.0),
    "NormalMeltingPointTemperature": ("Melting point", "K", "tm_k", 1.0),
    "MolecularWeight": ("Molecular weight", "kg/kmol", "molar_mass_g_mol", 1.0),
    "AcentricityFactor": ("Acentric factor", "_", "omega", 1.0),
}
_FIRST_CHEMSEP_INDEX = 100_001  # beyond those of ChemSep's own library


def with_equations(
    recommended: Iterable[Row], curves: Iterable[Row], range_k: tuple[float, float] | None, simulator: str
) -> list[Row]:
    """Each compound whose liquid curve reaches into the range, with the fields of `ExtendedFits`."""
    liquids = {row["compound_id"]: row for row in curves if row["phase"] == "liquid"}
    compounds = [row for row in recommended if row["compound_id"] in liquids]
    arrays = arrays_of([liquids[row["compound_id"]] for row in compounds])
    if range_k:
        low, high = np.maximum(arrays.t_min_k, range_k[0]), np.minimum(arrays.t_max_k, range_k[1])
    else:
        melting_k = np.array([row["tm_k"] for row in compounds], dtype=float)
        start = np.fmax(melting_k, arrays.temperature_at(math.log(_LOWEST_PRESSURE_PA)))
        start = np.minimum(start, _HIGHEST_START_OVER_TC * arrays.t_max_k).round(2)
        low, high = np.maximum(start, arrays.t_min_k), arrays.t_max_k
    kept = np.flatnonzero(low < high)
    fits = fit_extended(arrays.take(kept), low[kept], high[kept], with_linear=simulator == "aspen")
    columns = fits._asdict() | {"t_min_k": low[kept], "t_max_k": high[kept]}
    return [
        compounds[row] | {name: float(values[place]) for name, values in columns.items()}
        for place, row in enumerate(kept)
    ]


def aspen_input(compounds: Sequence[Row], description: str) -> str:
    """Two PROP-DATA paragraphs of Aspen Plus's input language: PLXANT, and the constants."""
    ids = list(_aspen_ids(compounds))
    lines = [*_comment(description), *_comment(f"PLXANT: {_ASPEN_EQUATION}."), "", "PROP-DATA PLXANT-1"]
    lines += ["    IN-UNITS SI", "    PROP-LIST PLXANT"]
    for component, row in zip(ids, compounds, strict=True):
        name = f"{row['name']}, CAS {row['cas']}" if row["cas"] else row["name"]
        lines += _comment(f"{name}: within {row['max_abs_pct']:.2f} % of the curve. {row['notes'] or ''}")
        terms = row["constant"], row["inverse"], 0, row["linear"], row["logarithm"], row["power"]
        lines += _values(component, [*terms, row["exponent"], row["t_min_k"], row["t_max_k"]])
    lines += ["", "PROP-DATA PURE-1", "    IN-UNITS SI"]
    for parameter, (column, factor) in _ASPEN_CONSTANTS.items():
        known = [
            (key, row[column]) for key, row in zip(ids, compounds, strict=True) if row[column] is not None
        ]
        lines += [f"    PROP-LIST {parameter}"] if known else []
        lines += [line for component, value in known for line in _values(component, [factor * value])]
    return "\n".join(lines) + "\n"


def _aspen_ids(compounds: Sequence[Row]) -> Iterator[str]:
    """The start of each name, in the letters and digits that a component's id may have."""
    taken: set[str] = set()
    repeats: dict[str, int] = {}
    for row in compounds:
        stem = re.sub("[^A-Z0-9]", "", row["name"].upper())
        component = stem = (stem if stem[:1].isalpha() else f"C{stem}")[:_ASPEN_ID_LENGTH]
        while component in taken:
            repeats[stem] = repeats.get(stem, 1) + 1
            component = f"{stem[: _ASPEN_ID_LENGTH - len(str(repeats[stem]))]}{repeats[stem]}"
        taken.add(component)
        yield component


def _comment(text: str) -> list[str]:
    plain = printable(text).encode("ascii", "replace").decode()
    return textwrap.wrap(plain, _ASPEN_LINE_LENGTH, initial_indent="; ", subsequent_indent="; ")


def _values(component: str, values: Sequence[float]) -> list[str]:
    text = " ".join(["PVAL", component, *map(_digits, values)])
    *continued, last = textwrap.wrap(
        text, _ASPEN_LINE_LENGTH, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False
    )
    return [*(f"{line} &" for line in continued), last]


def _digits(value: float) -> str:
    return f"{value:.10G}"


def hysys_sheet(compounds: Sequence[Row]) -> Sheet:
    """The coefficients of a hypothetical component's vapor pressure, with its constants."""
    constants = ["MW", "Tb (K)", "Tc (K)", "Pc (kPa)", "Vc (m3/kgmole)", "omega"]
    columns = [
        "name",
        "cas",
        "equation",
        *"abcdef",
        "Tmin (K)",
        "Tmax (K)",
        "max_abs_pct",
        *constants,
        "notes",
    ]
    rows = [
        [
            *(row["name"], row["cas"], _HYSYS_EQUATION, row["constant"] - math.log(1e3), row["inverse"], 0.0),
            *(row[name] for name in ("logarithm", "power", "exponent", "t_min_k", "t_max_k", "max_abs_pct")),
            *(row["molar_mass_g_mol"], row["tb_k"], row["tc_k"], row["pc_pa"] and row["pc_pa"] / 1e3),
            *(row["vc_m3_mol"] and row["vc_m3_mol"] * _PER_KMOL, row["omega"], row["notes"]),
        ]
        for row in compounds
    ]
    return Sheet("hysys", columns, rows)


def chemsep_xml(compounds: Sequence[Row], description: str) -> str:
    """Like ChemSep's own library it has no XML declaration, which DWSIM would take for the list."""
    library = ElementTree.Element("compounds", library=description)
    for index, row in enumerate(compounds, _FIRST_CHEMSEP_INDEX):
        compound = ElementTree.SubElement(library, "compound")
        _add_text(compound, "LibraryIndex", "Index", str(index))
        _add_text(compound, "CompoundID", "Name", row["name"])
        _add_text(compound, "StructureFormula", "Structure", row["formula"])
        has_zc = row["pc_pa"] and row["vc_m3_mol"] and row["tc_k"]
        known = row | {"zc": has_zc and row["pc_pa"] * row["vc_m3_mol"] / (GAS_CONSTANT * row["tc_k"])}
        for tag, (label, unit, column, factor) in _CHEMSEP_CONSTANTS.items():
            if known[column] is not None:
                ElementTree.SubElement(
                    compound, tag, name=label, units=unit, value=_digits(factor * known[column])
                )
        equation = ElementTree.SubElement(compound, "VaporPressure", name="Vapour pressure", units="Pa")
        ElementTree.SubElement(equation, "eqno", value="101")
        for tag, term in zip("ABCDE", ("constant", "inverse", "logarithm", "power", "exponent"), strict=True):
            ElementTree.SubElement(equation, tag, value=_digits(row[term]))
        for tag, end in (("Tmin", "t_min_k"), ("Tmax", "t_max_k")):
            ElementTree.SubElement(equation, tag, units="K", value=_digits(row[end]))
        _add_text(compound, "CAS", "CAS number", row["cas"])
        _add_text(compound, "Smiles", "SMILES", row["smiles"])
    ElementTree.indent(library)
    return ElementTree.tostring(library, encoding="us-ascii", xml_declaration=False).decode() + "\n"


def _add_text(compound: ElementTree.Element, tag: str, label: str, text: str | None) -> None:
    if text:
        ElementTree.SubElement(compound, tag, name=label, value=printable(text))
