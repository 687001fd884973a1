"""One ThermoML document: its citation, its compounds, and the datasets of single compounds."""

import re
from collections import Counter
from dataclasses import dataclass, field

from schemas.config import Limits
from transforms.chemistry.registry import is_known_name
from transforms.ingest.formats.xml import Element, parse_xml
from transforms.ingest.thermoml.values import Record, phases_of, record_of, text_of, why_unwanted

_NAME_TAGS = ("sCommonName", "sIUPACName", "sCASName")
_IDENTIFIERS = {
    "reported_cas": ("nCASRNum",),
    "reported_inchi": ("sStandardInChI",),
    "reported_inchikey": ("sStandardInChIKey",),
    "reported_smiles": ("sSmiles",),
    "reported_formula": ("sFormulaMolec",),
}


@dataclass
class Paper:
    datasets: list[list[Record]] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)


def read_paper(content: bytes, part: str | None, origin: str | None, limits: Limits) -> Paper:
    """Shares nothing with other calls, so threads may run it. lxml parses without the interpreter's lock."""
    root, paper = parse_xml(content, "DataReport", limits), Paper()
    citation = root.find("{*}Citation")
    reference = None if citation is None else text_of(citation, "sDOI") or _cited(citation)
    about = {"source_part": part, "reference": _doi_in(part, reference), "origin": origin or "measured"}
    compounds = {_number_of(c): c for c in root.iterfind("{*}Compound")}
    paper.skipped["values for reactions"] = len(root.findall("{*}ReactionData/{*}NumValues/{*}PropertyValue"))
    for block in root.iterfind("{*}PureOrMixtureData"):
        components = block.findall("{*}Component")
        if len(components) != 1:
            paper.skipped["values for mixtures"] += sum(1 for _ in block.iter("{*}PropertyValue"))
            continue
        for described in block.iterfind("{*}Property"):
            _add_dataset(paper, block, described, about, compounds.get(_number_of(components[0])))
    return paper


def _add_dataset(paper: Paper, block: Element, described: Element, about: Record, compound: Element) -> None:
    name, number = text_of(described, "ePropName") or "", text_of(described, "nPropNumber")
    values = list(block.iter("{*}PropertyValue"))
    if len(block.findall("{*}Property")) > 1:
        values = [value for value in values if text_of(value, "nPropNumber") == number]
    phases = phases_of(described, block)
    if reason := why_unwanted(name, described, phases):
        paper.skipped[reason] += len(values)
        return
    shared = about | ({} if compound is None else _identifiers(compound))
    shared["method"] = text_of(described, "eMethodName", "sMethodName", "ePredictionType")
    for tag, origin in (("CriticalEvaluation", "compiled"), ("Prediction", "estimated")):
        if described.find(".//{*}" + tag) is not None:
            shared["origin"] = origin
    if values:
        paper.datasets.append([record_of(name, value, described, phases, shared) for value in values])


def _cited(citation: Element) -> str | None:
    parts = (text_of(citation, tag) for tag in ("sAuthor", "sPubName", "yrPubYr", "sVol", "sPage"))
    return " ".join(filter(None, parts)) or text_of(citation, "sTitle")


def _doi_in(part: str | None, reference: str | None) -> str | None:
    """Older files state no DOI, but NIST's archive names each file after it."""
    named = re.search(r"(?:^|/)(10\.\d{4,9}/.+)\.xml$", part or "")
    return named[1] if named and not (reference or "").startswith("10.") else reference


def _number_of(compound: Element) -> str | None:
    return text_of(compound, "nCompIndex", "nOrgNum", "nCASRNum")


def _identifiers(compound: Element) -> Record:
    found = {column: text_of(compound, *tags) for column, tags in _IDENTIFIERS.items()}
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
