"""The conventions in which vapor-pressure coefficients are published, and their conversion to SI."""

import math
import re
from dataclasses import dataclass
from typing import Any

from schemas.errors import InputError
from transforms.ingest.text.units import is_unit, parse_unit, plain_text

_LN10 = math.log(10)
_EXAMPLE = "log10(P/mmHg) = A - B/(t/°C + C)"
_FAMILIES = {
    "antoine_extended": r"(?:extended|ext\.?|trc)[ _-]*antoine|antoine[ _(-]*ext(?:ended)?\)?",
    "wagner_255": r"wagner\D{0,4}(?:(?:1\W+)?1\.5\W+)?(?:2\.?5\W{0,2}5|25)\)?(?: form)?",
    "wagner_36": r"wagner\D{0,4}(?:(?:1\W+)?1\.5\W+)?3\W{0,2}6\)?(?: form)?|wagner[ _]original",
    "dippr101": r"dippr[ _-]*(?:eq(?:uation|n)?\.?)?[ _-]*101|^101$",
    "aspen_plxant": r"(?:aspen[ _-]*)?plxant|aspen(?: plus)?(?:'s)?(?:[ _-]*(?:seven|7)[ -]term)?",
    "antoine": r"antoine",
}
_IN_KELVIN_ONLY = {"dippr101": "DIPPR 101", "aspen_plxant": "Aspen PLXANT"}
_LOGS = {"log10": "log10", "log": "log10", "lg": "log10", "ln": "ln", "loge": "ln"}
_LEFT = r"(?P<log>log10|loge|log|lg|ln)\(?p\)?="
_ANTOINE = re.compile(
    _LEFT + r"a(?P<b>[+-])\(?b/\((?:t(?P<shift>-273\.15)?(?P<c>[+-])c|c\+t)(?P<late>-273\.15)?\)\)?"
)
_DIPPR = re.compile(r"ln\(?p\)?=a\+b/t\+cln\(?t\)?\+dt\^e")
_PLXANT = re.compile(r"ln\(?p\)?=a\+b/\((?:t\+c|c\+t)\)\+dt\+eln\(?t\)?\+ft\^g")
_WAGNER = re.compile(r"ln\(?(?:p/pc|pr)\)?=.*a(\w+)\+b\1\^1\.5\+c\1\^(3\+d\1\^6|2\.5\+d\1\^5)(?![\d.+]).*")
_UNIT_OF_SYMBOL = re.compile(
    r"\b([pt])\s*(?:/\s*((?:kgf/)?[^\s()\[\]+=,;/-]+)|[(\[]([^()\[\]+=]+)[)\]])", re.I
)
_FILLERS = {
    "p",
    "t",
    "in",
    "and",
    "with",
    "where",
    "equation",
    "eq",
    "form",
    "base",
    "pressure",
    "temperature",
}


@dataclass(frozen=True)
class Convention:
    """log(P/pressure_unit) = A + b_sign B/(T/temperature_unit + c_sign C), or another of `EQUATIONS`."""

    equation: str = "antoine"
    log: str = "log10"
    pressure_unit: str = "Pa"
    temperature_unit: str = "K"
    c_sign: int = 1
    b_sign: int = -1

    def to_si(self, a: Any, b: Any, c: Any) -> tuple[Any, Any, Any]:
        """The first three coefficients as they are stored. The others are the same in every convention."""
        a_shift, base, scale, offset = self._terms()
        if not self.equation.startswith("antoine"):
            return a + a_shift * _LN10, b, c
        return a / base + a_shift, -self.b_sign * b * scale / base, self.c_sign * c * scale - offset

    def from_si(self, a: Any, b: Any, c: Any) -> tuple[Any, Any, Any]:
        a_shift, base, scale, offset = self._terms()
        if not self.equation.startswith("antoine"):
            return a - a_shift * _LN10, b, c
        return (a - a_shift) * base, -self.b_sign * b * base / scale, self.c_sign * (c + offset) / scale

    def _terms(self) -> tuple[float, float, float, float]:
        degree = parse_unit(self.temperature_unit, "temperature")
        a_shift = math.log10(parse_unit(self.pressure_unit, "pressure").scale)
        return a_shift, _LN10 if self.log == "ln" else 1.0, degree.scale, degree.offset

    def __str__(self) -> str:
        if self.equation.startswith("wagner"):
            return {"wagner_36": "Wagner 3-6", "wagner_255": "Wagner 2.5-5"}[self.equation]
        if self.equation in _IN_KELVIN_ONLY:
            return f"{_IN_KELVIN_ONLY[self.equation]}, {self.pressure_unit}, K"
        symbol = "T" if self.temperature_unit in ("K", "°R") else "t"
        b, c = ("+" if sign > 0 else "-" for sign in (self.b_sign, self.c_sign))
        formula = f"{self.log}(P/{self.pressure_unit}) = A {b} B/({symbol}/{self.temperature_unit} {c} C)"
        return formula if self.equation == "antoine" else f"extended Antoine, {formula}"


def parse_convention(text: str, defaults: dict[str, Any] | None = None) -> Convention:
    """From a formula, or from words such as `log10 mmHg °C` or `Wagner 3-6`.

    `defaults` holds fields that are stated elsewhere. Nothing else is assumed.
    """
    stated = (defaults or {}) | stated_fields(text)
    equation = stated.setdefault("equation", "antoine")
    if equation == "wagner":
        raise InputError(f"'{text}' does not say which Wagner form: write 'Wagner 3-6' or 'Wagner 2.5-5'")
    if equation.startswith("wagner"):
        return Convention(equation, "ln")
    if equation in _IN_KELVIN_ONLY:
        if stated.get("temperature_unit", "K") != "K" or stated.get("log", "ln") != "ln":
            raise InputError(f"'{text}': {_IN_KELVIN_ONLY[equation]} is read with ln and kelvin only")
        # DIPPR publishes in Pa. Aspen prints its coefficients in the user's units.
        if equation == "aspen_plxant" and "pressure_unit" not in stated:
            raise InputError(f"'{text}' does not state the pressure unit; write it as in 'Aspen PLXANT, bar'")
        return Convention(equation, "ln", stated.get("pressure_unit", "Pa"))
    wanted = {"log": "logarithm", "pressure_unit": "pressure unit", "temperature_unit": "temperature unit"}
    if lacking := [words for field, words in wanted.items() if field not in stated]:
        raise InputError(f"'{text}' does not state the {' or '.join(lacking)}; write it as in '{_EXAMPLE}'")
    if equation == "antoine_extended" and stated["log"] != "log10":
        raise InputError(f"'{text}': the extended Antoine equation is read in TRC's form only, with log10")
    return Convention(**stated)


def stated_fields(text: str) -> dict[str, Any]:
    """The fields of a `Convention` that the text states."""
    written = re.sub(r"(?<=log)[_^]?\{?10\}?", "10 ", plain_text(text), flags=re.I)
    fields: dict[str, Any] = {}
    for family, pattern in (*_FAMILIES.items(), ("wagner", "wagner")):
        written, found = re.subn(pattern, " ", written, flags=re.I)
        if found:
            fields["equation"] = family
            break
    for part in re.split(r"[;:]|,(?!\d)|\bwith\b|\bwhere\b|(?=[(\[][PpTt] in )", written):
        if not (_read_formula if "=" in part else _read_words)(part, fields):
            raise InputError(
                f"'{text}' is not an equation that can be read; write Antoine's as in '{_EXAMPLE}', or name "
                "'extended Antoine', 'Wagner 3-6', 'Wagner 2.5-5', 'DIPPR 101' or 'Aspen PLXANT, Pa'"
            )
    return fields


def _read_unit(text: str, fields: dict[str, Any]) -> bool:
    for quantity in ("pressure", "temperature"):
        if is_unit(text, quantity):
            label = parse_unit(text, quantity).label
            return bool(fields.setdefault(f"{quantity}_unit", label) == label)
    return False


def _read_words(text: str, fields: dict[str, Any]) -> bool:
    text = re.sub(r"(?i)\bmm Hg", "mmHg", re.sub(r"(?i)(?:\bdeg(?:rees?)?|°)[ _]*", " °", text))
    text, minus = re.subn(r"\b[Tt]\s*-\s*C\b", " ", re.sub(r"\b[Tt]\s*\+\s*C\b", " ", text))
    if minus:
        fields["c_sign"] = -1
    for word in re.findall(r"kgf?/cm\S+|[^\s_/()\[\]-]+", text):
        if word.lower() in _LOGS:
            fields["log"] = _LOGS[word.lower()]
        elif word.lower() not in _FILLERS and not _read_unit(word, fields):
            return False
    return True


def _read_formula(text: str, fields: dict[str, Any]) -> bool:
    text = re.sub(r"(?i)(?<![a-z])p_?\^?(?:sat|vap|s|v)\b|\bp[*°]", "P", text)
    text = re.sub(r"(?i)\bmm Hg", "mmHg", re.sub(r"(?i)(?:\bdeg|°) ", "°", text))
    text = _UNIT_OF_SYMBOL.sub(
        lambda found: found[1] if _read_unit(found[2] or found[3], fields) else found[0], text
    )
    formula = re.sub(r"[\s*·×]", "", text.lower().replace("**", "^")).translate(str.maketrans("[]{}", "()()"))
    formula = re.sub(r"c([1-7])", lambda found: "abcdefg"[int(found[1]) - 1], formula).rstrip(".")
    formula = re.sub(r"^p=10\^\((.*)\)$", r"log10p=\1", re.sub(r"^p=exp\((.*)\)$", r"lnp=\1", formula))
    if found := _ANTOINE.fullmatch(formula):
        fields.update(
            log=_LOGS[found["log"]], b_sign=int(f"{found['b']}1"), c_sign=int(f"{found['c'] or ''}1")
        )
        if found["shift"] or found["late"]:
            in_kelvin, fields["temperature_unit"] = fields.get("temperature_unit", "K") == "K", "°C"
            if not in_kelvin:
                return False
        return str(fields.setdefault("equation", "antoine")).startswith("antoine")
    if _DIPPR.fullmatch(formula):
        fields["equation"] = "dippr101"
    elif _PLXANT.fullmatch(formula):
        fields["equation"] = "aspen_plxant"
    elif found := _WAGNER.fullmatch(formula):
        fields["equation"] = "wagner_36" if found[2].startswith("3") else "wagner_255"
    else:
        return False
    return True
