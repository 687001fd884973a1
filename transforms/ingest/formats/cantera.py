"""Cantera's YAML: the `critical-parameters` of its species, in a mechanism or in its own databank."""

import re
from dataclasses import replace
from typing import Any

from schemas.config import Limits
from transforms.ingest.faults import LineError, NoTableError
from transforms.ingest.formats.sheet import Sheet, sheet_of

_SPECIES = re.compile(rb"(?m)^(?:\xef\xbb\xbf)?species:[ \t]*(?:#.*)?$\s*(?:#.*\s*)*-")
_PARAMETERS = ("critical-temperature", "critical-pressure", "critical-molar-volume", "acentric-factor")
# Cantera's databank names a species by its formula in capitals, with a number for each isomer.
_NAMED_BY_FORMULA = re.compile(r"((?:(?:CL|BR|[CHNOSFI])\d*)+)(?:-\d+)?")


def is_cantera(content: bytes) -> bool:
    return b"species:" in content and bool(_SPECIES.search(content.replace(b"\r", b"\n")))


def read_cantera(text: str, limits: Limits) -> Sheet:
    """One row for each species, on the line of its name. Nothing but plain text is taken from the YAML."""
    document = _fields(_composed(text))
    units = {name: _text(node) for name, node in _fields(document.get("units")).items()}
    volume = f"{units.get('length', 'm')}3/{units.get('quantity', 'kmol')}"
    headings = [
        "name",
        "CAS",
        "formula",
        "Tc (K)",
        f"Pc ({units.get('pressure', 'Pa')})",
        f"Vc ({volume})",
        "omega",
    ]
    rows = [(0, "", headings)]
    for node in document["species"].value if "species" in document else ():
        species = _fields(node)
        parameters, name = _fields(species.get("critical-parameters")), _text(species.get("name"))
        cells = [
            chemical_name(_text(species.get("descriptive-name"))) or name,
            _text(species.get("cas")),
            _formula(species, name),
            *(_text(parameters.get(key)) for key in _PARAMETERS),
        ]
        if any(cells[3:]):
            rows.append((node.start_mark.line + 1, "\t".join([name, *cells]), cells))
    if len(rows) == 1:
        raise NoTableError("no species here has `critical-parameters`")
    return replace(sheet_of(rows, limits), typed=True)


def formula_in_name(name: str) -> str:
    """CCl4 for CCL4, and C4H10 for C4H10-1. Empty for a name that is no such formula."""
    found = _NAMED_BY_FORMULA.fullmatch(name)
    return found[1].replace("CL", "Cl").replace("BR", "Br") if found else ""


def chemical_name(described: str) -> str:
    """Cantera's databank writes `acetylene(ethyne)` for two names, and `t-` for `trans-`."""
    first = re.sub(r"(?<=[a-z]{3}ne)\([a-z]+\)$", "", described)
    return re.sub(r"^([ct])-(?=\d)", lambda found: "cis-" if found[1] == "c" else "trans-", first)


def _composed(text: str) -> Any:
    import yaml

    try:
        # The loader written in C overflows its stack on deep nesting, where this one raises an error.
        return yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise LineError(f"not valid YAML: {error.problem}", line) from None
    except (yaml.YAMLError, RecursionError):
        raise LineError("not valid YAML, or nested too deeply") from None


def _formula(species: dict[str, Any], name: str) -> str:
    counts = {
        symbol: _text(node).removesuffix(".0") for symbol, node in _fields(species.get("composition")).items()
    }
    if counts:
        return "".join(symbol.capitalize() + count * (count != "1") for symbol, count in counts.items())
    return formula_in_name(name) if "descriptive-name" in species else ""


def _fields(node: Any) -> dict[str, Any]:
    return {_text(key): value for key, value in node.value} if getattr(node, "id", "") == "mapping" else {}


def _text(node: Any) -> str:
    return node.value if getattr(node, "id", "") == "scalar" else ""
