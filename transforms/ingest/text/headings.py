"""What a column's heading says: its role, its unit, and any qualifier."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from schemas.config.sources import CONSTANT_ROLES
from schemas.vocabulary import ROOM_TEMPERATURE_K, ZERO_CELSIUS_K
from transforms.ingest.text.heading_names import ROLE_OF_NAME
from transforms.ingest.text.units import QUANTITY_OF, is_unit, plain_text

_MEASURED = r"exp|expt|exptl|experimental|obs|observed|meas|measured"
_ESTIMATED = r"calc|cal|calcd|calculated|est|estimated|pred|predicted|fit|fitted"
_QUALIFIER = re.compile(
    rf"(?:^|(?<=[\W_])|(?<=^[pt])|(?<=^[ptv][bc]))(?:({_MEASURED})|{_ESTIMATED})(?![^\W_])\.?", re.I
)
_UNCERTAIN = (
    r"(?:(?:std|standard|expanded|combined)[\s_.]*)?(?:uncertainty|uncert|unc|error|err|sigma|stdev|std|sd)"
)
_UNCERTAINTY_OF = (
    re.compile(r"(?:u|uc|σ|s)_?(?P<relative>r)?\s*\((?P<of>[^()]+)\)(?P<unit>.*)", re.I),
    re.compile(
        rf"(?:(?:{_UNCERTAIN}|u)[\s_]+(?:(?:of|in)[\s_]+)?|[σ±]\s*|u(?=p))(?P<of>[^\W_]+)(?P<unit>.*)", re.I
    ),
    re.compile(rf"(?P<of>.+?)[\s_]+{_UNCERTAIN}(?![^\W_])(?P<unit>.*)", re.I),
)
_COMPANION = re.compile(
    r"(.+?)[\s_]+(units?|origin|flag|mark|type|status|label|estimated|measured|source|ref)", re.I
)
_LOGARITHM = re.compile(r"(log_?10|log_?e|log|lg|ln)[\s_]*(.+)", re.I)
_CONDITION = re.compile(
    r"(?<![\d.,^])(?P<number>(?:-?\d+(?:[.,]\d+)*(?:e[+-]?\d+)?|10\^-?\d+))[\s_]*(?P<rest>.*)", re.I
)
_TEMPERATURE_OF_ENTHALPY = re.compile(
    r"(?:\bat |_at_|@ ?)?(?:(?P<number>-?\d+(?:\.\d+)?)[ _]?(?P<scale>°? ?C|K)(?![a-z/])|298(?:\.15)?"
    r"|(?P<boiling>(?:the )?(?:normal )?boiling point|n?bp|tb)(?![a-z])|(?<=[hp])°)",
    re.I,
)
_ONE_ATMOSPHERE = {("1", "atm"), ("760", "mmhg"), ("760", "torr"), ("101.325", "kpa"), ("101325", "pa")}
_PUNCTUATION = " _,/:;()[]{}"


@dataclass(frozen=True)
class Heading:
    """`of` is the role that an uncertainty, unit or mark belongs to.

    A handbook column has the role of its cells, and `at` holds the number and unit in its heading.
    An enthalpy `refers_to` a temperature in K, or to `tb`.
    """

    text: str
    role: str | None = None
    unit: str = ""
    name: str = ""
    log: str | None = None
    origin: str | None = None
    of: str | None = None
    at: tuple[str, str] | None = None
    refers_to: float | str | None = None


def heading_key(text: str) -> str:
    letters = unicodedata.normalize("NFKD", plain_text(text).lower())
    return unicodedata.normalize("NFC", re.sub(r"[^\w±\u3099\u309a]|_", "", letters))


@lru_cache(maxsize=8192)
def parse_heading(text: str) -> Heading:
    written = re.sub(r"\s+", " ", plain_text(re.sub("[ᵃᵇᵈ*†‡?]+$", "", text))).lstrip("# ").strip("\"'")
    if not written or len(written) > 100:
        return Heading(text)
    found = (
        _enthalpy_at(written)
        or _named(written)
        or _companion(written)
        or _qualified(written)
        or _at_condition(written)
    )
    return replace(found or _named(written, any_unit=True) or Heading(text), text=text)


def stated_unit(text: str) -> str:
    """The unit in what follows a name, without its brackets."""
    return re.sub(r"^in[ _](?!hg)", "", text.strip(_PUNCTUATION), flags=re.I).strip(_PUNCTUATION)


def _named(text: str, any_unit: bool = False) -> Heading | None:
    """A role's name and perhaps a unit. With `any_unit`, also an unknown one in brackets or after a slash."""
    if logarithm := _LOGARITHM.fullmatch(text):
        inner = _named(logarithm[2].lstrip("(["), any_unit)
        if inner and inner.role == "pressure":
            return replace(inner, log="ln" if logarithm[1].lower()[-1] in "ne" else "log10")
    name_end = next((found.start() for found in re.finditer(r"[(\[/,{]|° ?[CFRK]", text)), len(text))
    if ROLE_OF_NAME.get(heading_key(text)) in ("origin", "omega"):
        name_end = len(text)
    for end in range(name_end, 0, -1):
        rest, name = text[end:], heading_key(text[:end])
        role, unit = ROLE_OF_NAME.get(name), stated_unit(rest)
        joined = rest[:1].isalnum() and text[end - 1].isalnum()
        if role is None or (joined and (len(unit) < 2 or role not in QUANTITY_OF)):
            continue
        bracketed = end == name_end
        # T_r is a reduced temperature, T_f a freezing point, and P×10^3 is printed with both meanings.
        if not bracketed and ((name == "t" and unit in ("r", "R", "f")) or re.search(r"10\^|\de", unit)):
            continue
        if not unit or _fits(unit, role) or (any_unit and bracketed):
            return Heading(text, role, unit, name)
    return None


def _fits(unit: str, role: str) -> bool:
    if role in ("uncertainty", "value"):
        return unit in ("%", "pct", "percent") or any(
            is_unit(unit, kind) for kind in set(QUANTITY_OF.values())
        )
    if role == "molar_mass":
        return heading_key(unit) in ("gmol", "gmol1", "kgkmol")
    quantity = "temperature" if role == "t_range" else QUANTITY_OF.get(role)
    return is_unit(unit, quantity) if quantity else unit in ("-", "1", "dimensionless")


def _companion(text: str) -> Heading | None:
    """A column that holds another's uncertainty, unit, mark or reference."""
    for pattern in _UNCERTAINTY_OF:
        found = pattern.fullmatch(text)
        if found and (owner := _named(found["of"])) and owner.role in (*QUANTITY_OF, "omega", "value"):
            unit = "relative" if found.groupdict().get("relative") else stated_unit(found["unit"])
            return Heading(text, "uncertainty", unit or owner.unit, of=owner.role)
    found = _COMPANION.fullmatch(text)
    if found and (owner := _named(found[1])) and not owner.unit:
        word = found[2].lower()
        if word.startswith("unit") and owner.role in QUANTITY_OF:
            return Heading(text, "unit", of=owner.role)
        if owner.role in CONSTANT_ROLES and (owner.role, word) not in (
            ("omega", "estimated"),
            ("omega", "measured"),
        ):
            return Heading(
                text, "reference" if word in ("source", "ref") else "origin", name=word, of=owner.role
            )
    return None


def _enthalpy_at(text: str) -> Heading | None:
    """Such as `ΔHvap at 25 °C (kJ/mol)`, `Hvap298`, `Hvap(Tb)` or the standard `ΔvapH°`."""
    found = _TEMPERATURE_OF_ENTHALPY.search(text)
    if not found:
        return None
    rest = re.sub(r"[(\[]\s*[)\]]", "", f"{text[: found.start()]} {text[found.end() :]}")
    heading = _named(rest.strip(" _,"))
    if heading is None or heading.role not in ("hvap", "hsub"):
        return None
    if found["number"]:
        offset = 0 if found["scale"].upper() == "K" else ZERO_CELSIUS_K
        return replace(heading, refers_to=float(found["number"]) + offset)
    return replace(heading, refers_to="tb" if found["boiling"] else ROOM_TEMPERATURE_K)


def _qualified(text: str) -> Heading | None:
    """Such as `P exp (kPa)` or `estimated Tc [K]`."""
    qualifier = _QUALIFIER.search(text)
    if not qualifier:
        return None
    rest = re.sub(r"[(\[]\s*[)\]]", "", text[: qualifier.start()] + text[qualifier.end() :])
    found = _named(rest.strip(" _,"))
    return replace(found, origin="measured" if qualifier[1] else "estimated") if found else None


def _at_condition(text: str) -> Heading | None:
    """Such as `10 kPa`, `t (°C) at 760 mmHg` or `P(25 °C)/kPa`."""
    found = _CONDITION.search(text)
    if not found:
        return None
    before = re.sub(r"(?:\b(?:at|for)\b|_at_|@|\b[pt]\s*=|=)", " ", text[: found.start()], flags=re.I)
    before, rest = before.rstrip(" _,([@"), found["rest"]
    if not before and not rest:
        return Heading(text, at=(found["number"], ""))
    for end in range(len(rest), 0, -1):
        if rest[end : end + 1].isalnum():
            continue
        unit, after = rest[:end].strip(_PUNCTUATION), stated_unit(rest[end:])
        for condition, role in (("pressure", "temperature"), ("temperature", "pressure")):
            if not is_unit(unit, condition):
                continue
            cells = _named(f"{before or role} ({after})" if after else before or role)
            if cells is None and not before:
                cells = _named(after)
            if cells and cells.role == "tb" and (found["number"], unit.lower()) in _ONE_ATMOSPHERE:
                return cells
            if cells and cells.role in (role, "tb" if role == "temperature" else role):
                return replace(cells, role=role, at=(found["number"], unit))
    return None
