"""ChemSep's XML library of pure components: its constants, and its vapor-pressure equations."""

import re
from dataclasses import replace

from schemas.config import Limits
from transforms.ingest.formats.sheet import Row, Sheet, sheet_of
from transforms.ingest.formats.xml import Element, parse_xml

_IDENTIFIERS = {"name": "CompoundID", "CAS": "CAS", "SMILES": "Smiles"}
_CONSTANTS = {
    "Tb": "NormalBoilingPointTemperature",
    "Tc": "CriticalTemperature",
    "Pc": "CriticalPressure",
    "Vc": "CriticalVolume",
    "omega": "AcentricityFactor",
    "Tm": "NormalMeltingPointTemperature",
    "Tt": "TriplePointTemperature",
    "Pt": "TriplePointPressure",
    "Hfus": "HeatOfFusionAtMeltingPoint",
}
# By ChemSep's number for the equation.
_EQUATIONS = {"101": "DIPPR 101, {}", "10": "ln(P/{}) = A - B/(T/K + C)"}
UNKNOWN_EQUATION = "ChemSep equation"
_TERMS = ("A", "B", "C", "D", "E", "Tmin", "Tmax")


def is_chemsep(content: bytes) -> bool:
    return bool(re.search(rb"<compounds[\s>]", content[:2000]))


def read_chemsep(content: bytes, limits: Limits) -> list[Sheet]:
    root = parse_xml(content, "compounds", limits)
    return [
        _constants_of(root, limits),
        equations_of(root, ["VaporPressure", "AntoineVaporPressure"], limits),
    ]


def equations_of(root: Element, tags: list[str], limits: Limits) -> Sheet:
    rows: list[Row] = [(0, "", [*_IDENTIFIERS, "phase", "equation", *_TERMS])]
    for curve in root.iter(*tags):
        number = _cell(curve, "eqno")
        known = _EQUATIONS.get(number, "").format(curve.get("units", "Pa"))
        cells = [*_names(curve.getparent()), "liquid", known or f"{UNKNOWN_EQUATION} {number}"]
        rows.append(_row(curve, [*cells, *(_cell(curve, tag) for tag in _TERMS)]))
    return replace(sheet_of(rows, limits), name="vapor pressures", typed=True)


def _constants_of(root: Element, limits: Limits) -> Sheet:
    rows: list[Row] = [(0, "", [*_IDENTIFIERS, *_CONSTANTS])]
    for compound in root.iterfind("compound"):
        rows.append(
            _row(compound, [*_names(compound), *(_constant(compound, tag) for tag in _CONSTANTS.values())])
        )
    return replace(sheet_of(rows, limits), name="constants", typed=True)


def _names(compound: Element) -> list[str]:
    return [_cell(compound, tag) for tag in _IDENTIFIERS.values()]


def _row(element: Element, cells: list[str]) -> Row:
    return element.sourceline, "\t".join(cells), cells


def _cell(parent: Element, tag: str) -> str:
    """The value with its unit. ChemSep writes `_` for none."""
    element = parent.find(tag)
    return (
        "" if element is None else f"{element.get('value', '')} {element.get('units', '').strip('_')}".strip()
    )


def _constant(compound: Element, tag: str) -> str:
    """Zero stands for a value that is not known, except in the acentric factor."""
    cell = _cell(compound, tag)
    return "" if cell.startswith("0 ") else cell
