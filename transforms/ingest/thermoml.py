"""Single-compound vapor pressures, boiling, critical and triple points from ThermoML XML."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from lxml import etree

from schemas.config import Limits
from transforms.chemistry.identifier_tables import is_known_name
from transforms.chemistry.molar_mass import molar_mass
from transforms.ingest.collector import Harvest
from transforms.ingest.faults import LineError, NoTableError

_VAPOR_PRESSURE = "Vapor or sublimation pressure, kPa"
_BOILING_TEMPERATURE = "Boiling temperature at pressure P, K"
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
}
_UNCERTAINTIES = ("nCombExpandUncertValue", "nExpandUncertValue", "nCombStdUncertValue", "nStdUncertValue")
_NOT_THERMOML = "this is XML or HTML, but not ThermoML; save the table as CSV or xlsx"
_NAME_TAGS = ("sCommonName", "sIUPACName", "sCASName")
_IDENTIFIERS = {
    "reported_cas": ("nCASRNum",),
    "reported_inchi": ("sStandardInChI",),
    "reported_inchikey": ("sStandardInChIKey",),
    "reported_smiles": ("sSmiles",),
    "reported_formula": ("sFormulaMolec",),
}

Element = Any
Record = dict[str, Any]


def is_json_twin(content: bytes) -> bool:
    """NIST's archive holds each paper twice, as XML and as JSON."""
    return content.lstrip()[:1] == b"{" and b'"Citation"' in content and b'"Compound"' in content


@dataclass
class ThermoMLReader:
    """Gathers the documents of one source, so that a dataset which arrives twice counts once."""

    harvest: Harvest
    limits: Limits
    _datasets: dict[tuple[Any, ...], list[Record]] = field(default_factory=dict)

    def read(self, content: bytes) -> None:
        root = _parse(content, self.limits)
        citation = root.find("{*}Citation")
        reference = None if citation is None else _text(citation, "sDOI") or _cited(citation)
        paper = {"source_part": self.harvest.part, "reference": _doi_in(self.harvest.part, reference)}
        compounds = {_number_of(c): c for c in root.iterfind("{*}Compound")}
        self.harvest.skip(
            "values for reactions", len(root.findall("{*}ReactionData/{*}NumValues/{*}PropertyValue"))
        )
        for block in root.iterfind("{*}PureOrMixtureData"):
            components = block.findall("{*}Component")
            if len(components) != 1:
                self.harvest.skip("values for mixtures", sum(1 for _ in block.iter("{*}PropertyValue")))
                continue
            for described in block.iterfind("{*}Property"):
                self._keep(self._records(block, described, paper, compounds.get(_number_of(components[0]))))

    def finish(self) -> None:
        records = [record for dataset in self._datasets.values() for record in dataset]
        for kind in ("points", "constants"):
            if found := [record for record in records if ("property" in record) == (kind == "constants")]:
                frame = pd.DataFrame(found)
                self.harvest.add(kind, frame, frame["problem"])

    def _keep(self, records: list[Record]) -> None:
        if not records:
            return
        first = records[0]
        key = (
            *(first.get(name) for name in ("reference", "reported_name", "phase", "method")),
            *(r["raw"] for r in records),
        )
        earlier = self._datasets.get(key)
        if earlier and earlier[0]["source_part"] == first["source_part"]:
            # Two samples in one paper may well give the same value.
            key, earlier = (*key, first["source_row"]), self._datasets.get((*key, first["source_row"]))
        if earlier:
            self.harvest.skip("values of datasets that arrived twice", len(records))
        # The copy that is kept must not depend on the order of the files.
        if not earlier or (first["source_part"] or "") < (earlier[0]["source_part"] or ""):
            self._datasets[key] = records

    def _records(self, block: Element, described: Element, paper: Record, compound: Element) -> list[Record]:
        name, number = _text(described, "ePropName") or "", _text(described, "nPropNumber")
        values = [
            v for v in block.iterfind("{*}NumValues/{*}PropertyValue") if _text(v, "nPropNumber") == number
        ]
        phases = [
            phase.text or ""
            for phase in (*described.iter("{*}ePropPhase"), *block.iterfind("{*}PhaseID/{*}ePhase"))
        ]
        if reason := _unwanted(name, described, phases):
            self.harvest.skip(reason, len(values))
            return []
        is_predicted = described.find(".//{*}Prediction") is not None
        is_evaluated = described.find(".//{*}CriticalEvaluation") is not None
        shared = paper | ({} if compound is None else _identifiers(compound))
        shared |= {
            "method": _text(described, "eMethodName", "sMethodName", "ePredictionType"),
            "origin": "estimated"
            if is_predicted
            else "compiled"
            if is_evaluated
            else self.harvest.settings.origin or "measured",
        }
        make = _constant if name in _CONSTANTS else _point
        return [
            shared | {"source_row": v.sourceline} | _checked(v, make(name, v, block, phases, shared))
            for v in values
        ]


def _parse(content: bytes, limits: Limits) -> Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
    too_deep = f"elements nest more than {limits.max_xml_depth} deep (limits.max_xml_depth)"
    try:
        # Blank lines may not precede the XML declaration, so they go behind it and lines keep their numbers.
        root: Element = etree.fromstring(
            re.sub(rb"\A(\s+)(<\?xml.*?\?>)", rb"\2\1", content[:500]) + content[500:], parser
        )
    except etree.XMLSyntaxError as error:
        if re.search(rb"(?i)<html|<table", content[:2000]):
            raise NoTableError(_NOT_THERMOML) from None
        raise LineError(
            too_deep if "depth" in error.msg else f"not valid XML: {error.msg}", error.lineno
        ) from None
    _check_root(root)
    if deepest := root.xpath("/*" * (limits.max_xml_depth + 1)):
        raise LineError(too_deep, deepest[0].sourceline)
    return root


def _check_root(root: Element) -> None:
    declarations = root.getroottree().docinfo.internalDTD
    if declarations is not None and declarations.entities():
        raise LineError("the XML declares entities, which are never expanded")
    if root.tag.rpartition("}")[2] != "DataReport":
        raise NoTableError(_NOT_THERMOML, root.sourceline)


def _text(element: Element, *tags: str) -> str | None:
    """The text of the first of these tags that the element holds at any depth."""
    for tag in tags:
        for found in element.iter("{*}" + tag):
            if found.text and found.text.strip():
                return " ".join(found.text.split())
    return None


def _float(element: Element, *tags: str) -> float:
    try:
        return float(_text(element, *tags) or "nan")
    except ValueError:
        return math.nan


def _cited(citation: Element) -> str | None:
    parts = (_text(citation, tag) for tag in ("sAuthor", "sPubName", "yrPubYr", "sVol", "sPage"))
    return " ".join(filter(None, parts)) or _text(citation, "sTitle")


def _doi_in(part: str | None, reference: str | None) -> str | None:
    """Older files state no DOI, but NIST's archive names each file after it."""
    named = re.search(r"(?:^|/)(10\.\d{4,9}/.+)\.xml$", part or "")
    return named[1] if named and not (reference or "").startswith("10.") else reference


def _number_of(compound: Element) -> str | None:
    return _text(compound, "nCompIndex", "nOrgNum", "nCASRNum")


def _identifiers(compound: Element) -> Record:
    found = {column: _text(compound, *tags) for column, tags in _IDENTIFIERS.items()}
    names = [" ".join(e.text.split()) for tag in _NAME_TAGS for e in compound.iterfind("{*}" + tag) if e.text]
    found["reported_name"] = _best_name(names, has_structure=bool(found["reported_inchi"]))
    found["reported_cas"] = re.sub(r"^(\d+)(\d\d)(\d)$", r"\1-\2-\3", found["reported_cas"] or "") or None
    return found


def _best_name(names: list[str], has_structure: bool) -> str | None:
    """The first that the registry knows, if a name is all there is. Some files list a label first."""
    worded = [name for name in names if re.search("[a-z]{3}", name.lower())] or names
    if has_structure or len(worded) < 2:
        return next(iter(worded), None)
    return next((name for name in worded if is_known_name(name)), worded[0])


def _unwanted(name: str, described: Element, phases: list[str]) -> str | None:
    if name not in (_VAPOR_PRESSURE, _BOILING_TEMPERATURE, *_CONSTANTS):
        return "values of other properties"
    if not (_text(described, "ePresentation") or "Direct").startswith("Direct"):
        return "values given as differences or ratios"
    if name.startswith("Triple") and not ("Liquid" in phases and {"Crystal", "Crystal 1"} & set(phases)):
        return "triple points of other phases than the stable solid and the liquid"
    return (
        "values for phases that are neither liquid nor solid"
        if name not in _CONSTANTS and not _phase(phases)
        else None
    )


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
        if _text(variable, "eTemperature", "ePressure") == kind:
            number = _text(variable, "nVarNumber")
            cells = value.getparent().iterfind("{*}VariableValue")
            return next(
                (_float(cell, "nVarValue") for cell in cells if _text(cell, "nVarNumber") == number), math.nan
            )
    fixed = (c for c in block.iterfind("{*}Constraint") if _text(c, "eTemperature", "ePressure") == kind)
    return next((_float(constraint, "nConstraintValue") for constraint in fixed), math.nan)


def _point(name: str, value: Element, block: Element, phases: list[str], shared: Record) -> Record:
    number, uncertainty = _float(value, "nPropValue"), _float(value, *_UNCERTAINTIES)
    if name == _VAPOR_PRESSURE:
        kelvin, kilopascals = _condition(value, block, "Temperature, K"), number
    else:
        kelvin, kilopascals, uncertainty = number, _condition(value, block, "Pressure, kPa"), math.nan
    # Each polymorph has a curve of its own.
    form = next((p for p in phases[:1] if re.fullmatch(r"Crystal [2-9]|Metastable crystal", p)), None)
    return {
        "temperature_k": kelvin,
        "pressure_pa": kilopascals * 1e3,
        "pressure_uncertainty_pa": uncertainty * 1e3,
        "phase": _phase(phases),
        "dataset": f"{shared['reference']} ({form})" if form else shared["reference"],
        "reported_unit": "kPa",
        "raw": f"{name}: T = {kelvin!r} K, P = {kilopascals!r} kPa",
        "problem": "the temperature or pressure is missing" if math.isnan(kelvin + kilopascals) else "",
    }


def _constant(name: str, value: Element, block: Element, phases: list[str], shared: Record) -> Record:
    (property_name, factor, unit), number = _CONSTANTS[name], _float(value, "nPropValue")
    converted = 1 / number if "density" in name and number else number * factor
    if name in _PER_MASS:
        converted *= (molar_mass(shared.get("reported_formula") or "") or math.nan) / 1000
    return {
        "property": property_name,
        "value": converted,
        "uncertainty": abs(converted * _float(value, *_UNCERTAINTIES) / number) if number else math.nan,
        "reported_unit": unit,
        "raw": f"{name}: {number!r}",
        "problem": "the value, or the formula that converts it, is missing" if math.isnan(converted) else "",
    }


def _checked(value: Element, record: Record) -> Record:
    is_limit = value.find("{*}PropLimit") is not None
    return record | {"problem": "the value is a limit, not a measurement"} if is_limit else record
