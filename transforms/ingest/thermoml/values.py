"""One ThermoML value as a point or a constant, in SI units."""

import math
import re
from statistics import NormalDist
from typing import Any

from transforms.chemistry.molar_mass import molar_mass
from transforms.ingest.formats.xml import Element

Record = dict[str, Any]

_VAPOR_PRESSURE = "Vapor or sublimation pressure, kPa"
_BOILING_TEMPERATURE = "Boiling temperature at pressure P, K"
_VAPORIZATION = "Molar enthalpy of vaporization or sublimation, kJ/mol"
_PER_MASS = ("Critical density, kg/m3", "Critical specific volume, m3/kg")
# ThermoML's name: our property, the factor to SI, and the reported unit.
_CONSTANTS = {
    "Normal boiling temperature, K": ("tb", 1.0, "K"),
    "Critical temperature, K": ("tc", 1.0, "K"),
    "Critical pressure, kPa": ("pc", 1e3, "kPa"),
    "Critical molar volume, m3/mol": ("vc", 1.0, "m3/mol"),
    "Critical amount density, mol/m3": ("vc", 1.0, "m3/mol"),
    **dict.fromkeys(_PER_MASS, ("vc", 1.0, "m3/mol")),
    "Triple point temperature, K": ("tt", 1.0, "K"),
    "Triple point pressure, kPa": ("pt", 1e3, "kPa"),
    "Normal melting temperature, K": ("tm", 1.0, "K"),
    "Molar enthalpy of transition or fusion, kJ/mol": ("hfus", 1e3, "kJ/mol"),
    _VAPORIZATION: ("hvap", 1e3, "kJ/mol"),
}
# The same names serve for a transition between two solids.
_OF_MELTING = {"tt": "triple points", "pt": "triple points", "tm": "transitions", "hfus": "transitions"}
# In order of preference. An expanded uncertainty comes with the tags of its factor and its confidence level.
_UNCERTAINTIES = {
    "nCombExpandUncertValue": ("nCombCoverageFactor", "nCombUncertLevOfConfid"),
    "nExpandUncertValue": ("nCoverageFactor", "nUncertLevOfConfid"),
    "nCombStdUncertValue": None,
    "nStdUncertValue": None,
}
_USUAL_COVERAGE_FACTOR = 2.0


def text_of(element: Element, *tags: str) -> str | None:
    """The text of the first of these tags that the element holds at any depth."""
    for tag in tags:
        for found in element.iter("{*}" + tag):
            if found.text and found.text.strip():
                return " ".join(found.text.split())
    return None


def _float(element: Element, *tags: str) -> float:
    try:
        return float(text_of(element, *tags) or "nan")
    except ValueError:
        return math.nan


def phases_of(described: Element, block: Element) -> list[str]:
    """The property's own phase, and then all that are present."""
    phases = (*described.iter("{*}ePropPhase"), *block.iterfind("{*}PhaseID/{*}ePhase"))
    return [phase.text or "" for phase in phases]


def why_unwanted(name: str, described: Element, phases: list[str]) -> str | None:
    if name not in (_VAPOR_PRESSURE, _BOILING_TEMPERATURE, *_CONSTANTS):
        return "values of other properties"
    if not (text_of(described, "ePresentation") or "Direct").startswith("Direct"):
        return "values given as differences or ratios"
    kind = _OF_MELTING.get(_CONSTANTS[name][0]) if name in _CONSTANTS else None
    if kind and not ("Liquid" in phases and {"Crystal", "Crystal 1"} & set(phases)):
        return f"{kind} of other phases than the stable solid and the liquid"
    if (name == _VAPORIZATION or name not in _CONSTANTS) and not _phase(phases):
        return "values for phases that are neither liquid nor solid"
    return None


def record_of(name: str, value: Element, described: Element, phases: list[str], shared: Record) -> Record:
    """`described` is the Property element, and `shared` what all the dataset's records have."""
    make = _constant if name in _CONSTANTS else _point
    record = shared | {"source_row": value.sourceline} | make(name, value, described, phases, shared)
    if value.find("{*}PropLimit") is not None:
        record["problem"] = "the value is a limit, not a measurement"
    return record


def _phase(phases: list[str]) -> str | None:
    condensed = next(
        (phase.lower() for phase in phases if "gas" not in phase.lower() and "Air" not in phase), "liquid"
    )
    if "liquid crystal" in condensed:
        return None
    return "liquid" if "liquid" in condensed else "solid" if "crystal" in condensed else None


def _condition(value: Element, block: Element, kind: str) -> float:
    """The temperature or pressure at which a value was measured: a variable of its row, or a constraint."""
    for variable in block.iterfind("{*}Variable"):
        if text_of(variable, "eTemperature", "ePressure") == kind:
            number = text_of(variable, "nVarNumber")
            cells = value.getparent().iterfind("{*}VariableValue")
            return next(
                (_float(cell, "nVarValue") for cell in cells if text_of(cell, "nVarNumber") == number),
                math.nan,
            )
    fixed = (c for c in block.iterfind("{*}Constraint") if text_of(c, "eTemperature", "ePressure") == kind)
    return next((_float(constraint, "nConstraintValue") for constraint in fixed), math.nan)


def _uncertainty(value: Element, described: Element) -> tuple[float, float]:
    """The uncertainty as stated, and how many standard deviations it is."""
    for tag, expansion in _UNCERTAINTIES.items():
        if math.isnan(uncertainty := _float(value, tag)):
            continue
        if expansion is None:
            return uncertainty, 1.0
        # The property describes each assessment once, and a value refers to it by number.
        own = next(value.iter("{*}" + tag)).getparent()
        numbering = "nCombUncertAssessNum", "nUncertAssessNum"
        for assessment in described.iterfind(own.tag):
            if text_of(assessment, *numbering) == text_of(own, *numbering):
                factor, percent = (_float(assessment, name) for name in expansion)
                if 0 < factor < math.inf:
                    return uncertainty, factor
                if 50 <= percent < 100:
                    return uncertainty, round(NormalDist().inv_cdf(0.5 + percent / 200), 2)
        return uncertainty, _USUAL_COVERAGE_FACTOR
    return math.nan, math.nan


def _point(name: str, value: Element, described: Element, phases: list[str], shared: Record) -> Record:
    number, block = _float(value, "nPropValue"), described.getparent()
    if name == _VAPOR_PRESSURE:
        kelvin, kilopascals = _condition(value, block, "Temperature, K"), number
        uncertainty, coverage = _uncertainty(value, described)
    else:
        kelvin, kilopascals = number, _condition(value, block, "Pressure, kPa")
        uncertainty = coverage = math.nan
    # Each polymorph has a curve of its own.
    form = next((p for p in phases[:1] if re.fullmatch(r"Crystal [2-9]|Metastable crystal", p)), None)
    return {
        "temperature_k": kelvin,
        "pressure_pa": kilopascals * 1e3,
        "pressure_uncertainty_pa": uncertainty * 1e3,
        "coverage_factor": coverage,
        "phase": _phase(phases),
        "dataset": f"{shared['reference']} ({form})" if form else shared["reference"],
        "reported_unit": "kPa",
        "raw": f"{name}: T = {kelvin!r} K, P = {kilopascals!r} kPa",
        "problem": "the temperature or pressure is missing" if math.isnan(kelvin + kilopascals) else "",
    }


def _constant(name: str, value: Element, described: Element, phases: list[str], shared: Record) -> Record:
    (property_name, factor, unit), number = _CONSTANTS[name], _float(value, "nPropValue")
    converted = 1 / number if "density" in name and number else number * factor
    if name in _PER_MASS:
        converted *= (molar_mass(shared.get("reported_formula") or "") or math.nan) / 1000
    kelvin = math.nan
    if name == _VAPORIZATION:
        property_name = "hsub" if _phase(phases) == "solid" else "hvap"
        kelvin = _condition(value, described.getparent(), "Temperature, K")
    uncertainty, coverage = _uncertainty(value, described)
    return {
        "property": property_name,
        "value": converted,
        "uncertainty": abs(converted * uncertainty / number) if number else math.nan,
        "coverage_factor": coverage,
        "temperature_k": kelvin,
        "reported_unit": unit,
        "raw": f"{name}: {number!r}" + ("" if math.isnan(kelvin) else f" at {kelvin!r} K"),
        "problem": "the value, or the formula that converts it, is missing" if math.isnan(converted) else "",
    }
