"""Finds a table's header among titles and units, and tells the table's shape from it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from schemas.config import SourceSettings
from schemas.config.sources import CONSTANT_ROLES, IDENTIFIER_ROLES
from schemas.vocabulary import ENTHALPIES
from transforms.ingest.faults import LineError, NoTableError, setting
from transforms.ingest.text.headings import Heading, heading_key, parse_heading, stated_unit
from transforms.ingest.text.numbers import is_missing
from transforms.ingest.text.units import SI_UNITS, is_unit, plain_text

SEARCHED_ROWS = 100
_VALUE = re.compile(r"[-−+]?[\d.,]*\d(?:[eE][-+]?\d+)?")

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Header:
    """`position` and `height` count rows of the sheet; a row of units makes the height 2."""

    headings: tuple[Heading, ...]
    position: int = 0
    height: int = 1

    @property
    def roles(self) -> set[str]:
        return {h.role for h in self.headings if h.role and not h.at and not h.of}

    @property
    def merit(self) -> float:
        return sum(1 + 0.1 * bool(h.at or _is_any_unit(h.unit)) for h in self.headings if h.role)

    @property
    def shape(self) -> str | None:
        roles = self.roles
        is_named = bool(roles & set(IDENTIFIER_ROLES))
        conditions = [h for h in self.headings if h.at and (h.role or is_named)]
        if roles >= {"a", "b", "c"}:
            return "coefficients"
        if roles >= {"property", "value"}:
            return "long"
        if roles >= {"temperature", "pressure"}:
            return "points"
        # Cells such as 100 °C and 1 bar side by side are a point, not headings.
        is_series = len(conditions) > 1 and (is_named or len({h.role for h in conditions}) == 1)
        if is_series or (is_named and conditions and conditions[0].role):
            return "handbook"
        return "constants" if len(roles & set(CONSTANT_ROLES)) > (not is_named) else None


@dataclass(frozen=True)
class HeaderFinder:
    """`purpose` is what the table is for: records, queries (compound and temperature) or compounds."""

    settings: SourceSettings
    purpose: str = "records"

    def score(self, rows: Rows) -> tuple[bool, float]:
        """Whether one of the rows will do as a header, and how much the best looks like one."""
        headers = (self._at(rows, position) for position, row in enumerate(rows) if self._may_be_header(row))
        scores = ((self.accepts(h), h.merit + len(h.headings) / 1e4) for h in headers if h.merit)
        return max(scores, default=(False, 0.0))

    def accepts(self, header: Header) -> bool:
        if self.purpose == "records":
            return header.shape is not None or (
                bool(self.settings.compound) and bool(header.roles & set(CONSTANT_ROLES))
            )
        return (
            "temperature" in header.roles
            if self.purpose == "queries"
            else bool(header.roles & set(IDENTIFIER_ROLES))
        )

    def first(self, rows: Rows, lines: Sequence[int]) -> Header:
        stated = self.settings.header_row
        positions = [
            p
            for p, line in enumerate(lines)
            if line == stated or (not stated and self._may_be_header(rows[p]))
        ]
        headers = [self._at(rows, position) for position in positions]
        accepted = [header for header in headers if self.accepts(header)]
        if not accepted:
            raise self._refusal(max(headers, key=lambda header: header.merit, default=None), lines)
        # A line such as "Compound: benzene" above the table may pass for a small header of its own.
        header = accepted[0]
        for later in accepted[1:]:
            between = rows[header.position + header.height : later.position]
            if later.merit > header.merit and later.roles and not any(_has_value(row) for row in between):
                header = later
        self._check_settings(header, lines[header.position])
        return header

    def repeated(self, rows: Rows) -> Header | None:
        """The header that the first of these rows starts, if it does, further down a sheet."""
        header = self._at(rows, 0)
        return header if self.accepts(header) and header.merit >= min(2, len(rows[0])) else None

    def _may_be_header(self, row: Sequence[str]) -> bool:
        stated = {heading_key(text) for text in self.settings.columns.values()}
        return any(
            parse_heading(cell).role or heading_key(cell) in stated
            for cell in row
            if cell and not _VALUE.fullmatch(cell)
        )

    def _at(self, rows: Rows, position: int) -> Header:
        row = rows[position]
        alone = Header(self._settled(row, [parse_heading(cell) for cell in row]), position)
        below = rows[position + 1] if position + 1 < len(rows) else ()
        if not any(below):
            return alone
        below = [*below, *[""] * len(row)][: len(row)]
        if _is_units_row(below):
            merged = [_with_unit(upper, lower) for upper, lower in zip(row, below, strict=True)]
            return Header(self._settled(row, merged), position, 2)
        if not any(re.match(r"\W{0,2}\d", cell) for cell in below) or not self.accepts(alone):
            stacked = Header(self._settled(below, _stacked(row, below)), position, 2)
            lower = Header(self._settled(below, [parse_heading(cell) for cell in below]))
            if stacked.merit > max(alone.merit, lower.merit) and self.accepts(stacked):
                return stacked
        return alone

    def _settled(self, row: Sequence[str], headings: list[Heading]) -> tuple[Heading, ...]:
        """The headings after the source's settings, and after what they imply for each other."""
        assigned = {text.strip().lower(): role for role, text in self.settings.columns.items()}
        exact = {text.strip(): role for role, text in self.settings.columns.items()}
        # `T` and `t` may be two columns.
        assigned = {
            text: role for text, role in assigned.items() if self.settings.columns[role].strip() not in row
        }
        ignored = {text.strip().lower() for text in self.settings.ignore}
        settled = []
        for cell, heading in zip(row, headings, strict=True):
            if role := exact.get(cell) or assigned.get(cell.lower()):
                heading = _assigned(heading, role)
            elif cell.lower() in ignored or (heading.role in self.settings.columns and not heading.of):
                heading = Heading("")
            settled.append(heading)
        roles = Header(tuple(settled)).roles
        return tuple(_in_context(heading, roles, self.purpose) for heading in settled)

    def _check_settings(self, header: Header, line: int) -> None:
        texts = [heading.text for heading in header.headings if heading.text]
        for role, text in self.settings.columns.items():
            if not any(role in (h.role, f"{h.of}_{h.role}") for h in header.headings):
                close = get_close_matches(text, texts, 1)
                hint = f"did you mean '{close[0]}'?" if close else f"the headings are {_listed(texts)}"
                raise LineError(f"columns.{role} names '{text}', which is no heading here; {hint}", line)

    def _refusal(self, best: Header | None, lines: Sequence[int]) -> LineError:
        if not lines:
            return NoTableError("the file is empty")
        needs = {
            "records": "temperature and pressure, as in 'name,T (K),P (kPa)', constants such as 'Tc (K)', "
            "pressures such as '10 kPa', or coefficients A, B and C",
            "queries": "a compound and a temperature, as in 'compound,T (K)'",
            "compounds": "a name, CAS number, InChI or SMILES",
        }[self.purpose]
        remedy = "Rename the columns, or " + setting('columns = { temperature = "…", pressure = "…" }')
        if best is None or not best.merit:
            return NoTableError(f"no header was found. It needs {needs}. {remedy}", lines[0])
        self._check_settings(best, lines[best.position])
        known = _listed([f"{h.text} as {h.role}" for h in best.headings if h.role])
        unknown = _listed([h.text for h in best.headings if h.text and not h.role])
        cause = f"the header needs {needs}. Recognized: {known}. " + f"Not recognized: {unknown}. " * bool(
            unknown
        )
        is_table = (
            bool(best.roles & {"temperature", "pressure"}) and sum(bool(h.text) for h in best.headings) > 1
        )
        return (LineError if is_table else NoTableError)(cause + remedy, lines[best.position])


def _listed(texts: Sequence[str]) -> str:
    return ", ".join(text[:60] for text in texts[:12]) + ", …" * (len(texts) > 12)


def _has_value(row: Sequence[str]) -> bool:
    return any(_VALUE.fullmatch(cell) for cell in row)


def _is_any_unit(text: str) -> bool:
    return text == "%" or any(is_unit(text, quantity) for quantity in SI_UNITS)


def _is_units_row(row: Sequence[str]) -> bool:
    units = [stated_unit(plain_text(cell)) for cell in row if not is_missing(cell)]
    known = sum(map(_is_any_unit, units))
    if set(row) <= {"", "-", "[-]", "(-)"}:
        return True
    return (
        known > 0 and known >= (len(units) - 1) / 3 and not _has_value([cell for cell in row if cell != "1"])
    )


def _with_unit(upper: str, lower: str) -> Heading:
    heading, unit = parse_heading(upper), stated_unit(plain_text(lower))
    if is_missing(unit) or heading.role in IDENTIFIER_ROLES or upper == lower:
        return heading
    if heading.at and not heading.at[1]:
        return parse_heading(f"{upper} {unit}")
    if heading.unit and heading_key(heading.unit) != heading_key(unit):
        return replace(heading, unit=f"{heading.unit}' above '{unit}")
    return (
        replace(heading, unit=unit)
        if heading.role
        else replace(parse_heading(f"{upper} ({unit})"), text=upper)
    )


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> list[Heading]:
    """Two rows of headings. One of the upper row may span the columns up to the next."""
    headings, spanning = [], ""
    for above, below in zip(upper, lower, strict=True):
        spanning = above or spanning
        options = [parse_heading(text) for text in (f"{spanning} {below}", below, above)]
        if options[1].at and not options[1].at[1] and (unit := parse_heading(spanning).unit):
            options.insert(0, parse_heading(f"{below} {unit}"))
        fitting = (h for h in options if h.role and below and (not h.unit or _is_any_unit(h.unit)))
        headings.append(next(fitting, options[1] if below else options[2]))
    return headings


def _assigned(heading: Heading, role: str) -> Heading:
    if role.endswith("_unit"):
        return Heading(heading.text, "unit", of=role.removesuffix("_unit"))
    if heading.role == role and not heading.of:
        return replace(heading, origin=None, name=role)
    written = plain_text(heading.text)
    tails = (stated_unit(written[cut.start() :]) for cut in re.finditer(r"[ _,/(\[]", written))
    unit = next((tail for tail in tails if _is_any_unit(tail)), "")
    return Heading(
        heading.text, role, unit, role, heading.log, of=heading.of if role == "uncertainty" else None
    )


def _in_context(heading: Heading, roles: set[str], purpose: str) -> Heading:
    constants = roles & set(CONSTANT_ROLES) - set(ENTHALPIES)
    lacks_temperature = "temperature" not in roles and ("pressure" in roles or purpose == "queries")
    if (
        lacks_temperature
        and heading.role == "tc"
        and not heading.unit
        and re.fullmatch(r"(?i)t[ _]c", heading.text)
    ):
        return replace(heading, role="temperature", unit="°C")
    # A boiling point beside a pressure is the temperature at that pressure.
    is_boiling = heading.role == "tb" and not heading.name.startswith(("n", "tn")) and constants == {"tb"}
    if lacks_temperature and is_boiling and purpose == "records":
        return replace(heading, role="temperature", name="tb")
    if heading.name == "w" and "tc" not in roles:
        return Heading(heading.text)
    if heading.role in ("t0", "t_min", "t_max") and not roles >= {"a", "b"}:
        return Heading(heading.text)
    if heading.role in ("g", "variant") and not roles >= set("abcdef" if heading.role == "g" else "abc"):
        return Heading(heading.text)
    return heading
