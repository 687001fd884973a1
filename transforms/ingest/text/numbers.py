"""Numbers as people type them."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from transforms.ingest.text.units import plain_text

MISSING_WORDS = frozenset(
    ("", "n/a", "na", "n.a.", "n.a", "nan", "null", "none", "nil", "nd", "n.d.", "n/d", "?", "missing")
) | {"unknown", "not available", "no data", "#n/a", "<na>", "\\n", ".", "...", "-", "--", "---"}
PLACEHOLDERS = (-999.0, -9999.0, -99999.0, -999.9, -999.99, -9999.9, -9999.99)
# What a spreadsheet shows in place of a value, and what stands for a formula that was saved without one.
SPREADSHEET_ERROR = r"^#(?:N/A|[A-Z/0]+[!?]|#+)$"
UNSAVED_FORMULA = "#FORMULA!"

_OTHER_MARK = {".": ",", ",": "."}
_DIGITS = r"(?:\d(?:[\d.,]|[ '’_](?=\d{3}(?!\d)))*|[.,]\d+)"
_EXPONENT = r"(?:[eEdD]([+-]?\d{1,3})|\s*[x×*·⋅]\s*10\s*(?:\^|\*\*|(?=[+-]))\s*[({]?([+-]?\d{1,3})[)}]?)"
_PLUS_MINUS = r"\s*(?:±|\+/?-)\s*"
_NUMBER = re.compile(
    rf"(?P<sign>[+-]?)\s?(?P<digits>{_DIGITS})(?:\s?\((?P<last>{_DIGITS})\))?(?P<power>{_EXPONENT})?"
    rf"(?:{_PLUS_MINUS}(?P<spread>{_DIGITS})(?P<spread_power>{_EXPONENT})?\s*(?P<percent>%)?)?(?P<rest>.*)",
    re.ASCII | re.DOTALL,
)
_SHARED_POWER = re.compile(rf"\(([+-]?{_DIGITS}){_PLUS_MINUS}({_DIGITS})\)\s*(?P<power>{_EXPONENT})?")
_FOOTNOTE_MARK = re.compile(r"(?:\s*(?:[*†‡§ᵃᵇᶜᵈᵉᶠᵍ]|\[\w{1,2}\]|\([abd]\)|\^[a-z]))+$")
_ESTIMATE_MARK = re.compile(r"\s*[(\[]?\b(?:est|estd|estimated?|calc|calcd|pred|predicted)\.?[)\]]?$", re.I)
_AMBIGUOUS = r"^[^\d.,]{{0,3}}[1-9]\d{{0,2}}[{0}]\d{{3}}(?:[^\d.,eEx×]|$)"
_DECIMAL_EVIDENCE = (
    r"^[^\d.,]{{0,3}}(?:\d*[{0}](?:\d{{1,2}}|\d{{4,}}|\d{{3}}[eE])|(?:0?|\d{{4,}})[{0}]\d+"
    r"|\d{{1,3}}(?:[{1} ']\d{{3}})+[{0}]\d+|\d{{1,3}}(?:[{1}]\d{{3}}){{2,}})(?:[^\d.,]|$)"
)


class Number(NamedTuple):
    """A cell's content. With no value and no problem, the cell is empty or says so."""

    value: float = math.nan
    uncertainty: float = math.nan
    suffix: str = ""
    estimated: bool = False
    problem: str = ""


def is_missing(text: str) -> bool:
    return plain_text(text).lower() in MISSING_WORDS


def cell_fault(text: str) -> str | None:
    """Why a spreadsheet's cell has no value, if that is a fault."""
    if text == UNSAVED_FORMULA:
        return "the cell is a formula with no saved value; open the workbook in a spreadsheet and save it"
    if re.match(SPREADSHEET_ERROR, text) and not is_missing(text):
        return f"the cell shows the spreadsheet error {text}"
    return None


def decimal_marks(cells: pd.Series) -> set[str]:
    """The marks that some cell can only mean as a decimal mark."""
    return {
        mark
        for mark, other in _OTHER_MARK.items()
        if cells.str.contains(_DECIMAL_EVIDENCE.format(mark, other)).any()
    }


def ambiguous(cells: pd.Series, mark: str) -> pd.Series:
    """Which cells are like 1,234: a thousand times more in one country than in the next."""
    return cells.str.contains(_AMBIGUOUS.format(mark))


def parse_number(text: str, decimal: str | None = ".") -> Number:
    """`decimal` settles cells such as 1,234; with None they are a problem."""
    written = text.removeprefix("'").removeprefix("=").strip('"')
    written = plain_text(_FOOTNOTE_MARK.sub("", written))
    if written.lower() in MISSING_WORDS:
        return Number()
    if fault := cell_fault(written):
        return Number(problem=fault)
    written, estimated = _ESTIMATE_MARK.subn("", written)
    if re.match(r"[<>≤≥]", written):
        return Number(problem=f"'{text}' is a limit, not a value")
    if shared := _SHARED_POWER.match(written):
        power = shared["power"] or ""
        written = f"{shared[1]}{power}±{shared[2]}{power}{written[shared.end() :]}"
    found = _NUMBER.fullmatch(re.sub(r"^([+-]?)10\^", r"\g<1>1x10^", written))
    try:
        if not found or re.match(r"\s*[-\d/:^±+(.,]", found["rest"]):
            raise ValueError("is not a number")
        value, uncertainty = _value_and_uncertainty(found, decimal)
    except ValueError as error:
        return Number(problem=f"'{text}' {error}")
    if value in PLACEHOLDERS:
        return Number()
    return Number(value, uncertainty, found["rest"].rstrip(), bool(estimated))


def parse_numbers(cells: pd.Series, decimal: str | None = ".") -> pd.DataFrame:
    """`Number`'s fields for each cell. Plain cells, which are nearly all, never reach Python."""
    mark = decimal or "."
    plain = cells.str.fullmatch(rf"-?[0-9]{{1,30}}(?:[{mark}][0-9]+)?(?:[eE][+-]?[0-9]{{1,2}})?")
    if decimal is None:
        plain &= ~ambiguous(cells, mark)
    digits = cells[plain] if mark == "." else cells[plain].str.replace(",", ".")
    values = np.full(len(cells), np.nan)
    values[plain.to_numpy()] = pa.array(digits).cast(pa.float64()).to_numpy(zero_copy_only=False)
    values[np.isin(values, PLACEHOLDERS)] = np.nan
    codes = np.zeros(len(cells), dtype=np.intp)
    codes[~plain.to_numpy()], others = pd.factorize(cells[~plain])
    codes[plain.to_numpy()] = len(others)
    parsed = pd.DataFrame([*(parse_number(text, decimal) for text in others.tolist()), Number()])
    parsed = parsed.take(codes).set_axis(cells.index)
    return parsed.assign(value=np.where(plain, values, parsed["value"]))


def _value_and_uncertainty(found: re.Match[str], decimal: str | None) -> tuple[float, float]:
    power = _power(found["power"])
    # Nobody groups the thousands of a mantissa.
    digits = _digits(found["digits"], decimal, grouped=not found["power"])
    uncertainty = math.nan
    if found["last"]:
        last = _digits(found["last"], decimal, grouped=False)
        places = 0 if "." in last else len(digits.partition(".")[2])
        uncertainty = float(f"{last}e{power - places}")
    elif found["spread"]:
        spread = _digits(found["spread"], decimal, grouped=not found["spread_power"])
        if found["spread_power"] and not found["power"] and float(spread) < float(digits) < 10:
            raise ValueError("does not say whether the power of ten applies to the value too")
        uncertainty = float(f"{spread}e{_power(found['spread_power'])}")
    value = float(f"{found['sign']}{digits}e{power}")
    if math.isinf(value):
        raise ValueError("is too large")
    return value, abs(value) * uncertainty / 100 if found["percent"] else uncertainty


def _power(text: str | None) -> int:
    found = re.fullmatch(_EXPONENT, text or "")
    return int(found[1] or found[2]) if found else 0


def _digits(text: str, decimal: str | None, grouped: bool) -> str:
    """The digits with a point as their only mark."""
    readings = {}
    for mark, other in _OTHER_MARK.items():
        whole = rf"\d*|[1-9]\d{{0,2}}(?:[{other} '’_]\d{{3}})+" if grouped else r"\d*"
        if re.fullmatch(rf"(?:{whole})(?:[{mark}](?:\d*|(?:\d{{3}} )+\d{{3}}))?", text):
            readings[mark] = re.sub(rf"[^\d{mark}]", "", text).replace(",", ".")
    if not readings:
        raise ValueError("is not a number")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if decimal is None:
        raise ValueError('may have a decimal mark or a thousands separator; set decimal = "." or ","')
    return readings[decimal]
