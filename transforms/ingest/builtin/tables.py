"""Reads a delimited table with known columns, given a declaration of what they hold."""

import csv
import hashlib
import importlib.util
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from schemas.records import Records, Source
from schemas.tables.records import Constants, Correlations
from schemas.vocabulary import PROPERTY_UNITS, ROOM_TEMPERATURE_K, ZERO_CELSIUS_K
from transforms.common.equations import LN10

CHEMICALS_LICENCE = "As distributed in the chemicals package (MIT); the publisher's rights may also apply."
_NAME_COLUMNS = ("Chemical", "Name", "name")


def chemicals_file(relative_path: str) -> Path:
    """A data file of the installed `chemicals`, found without importing it."""
    spec = importlib.util.find_spec("chemicals")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("the built-in sources need the chemicals package")
    return Path(spec.origin).parent / relative_path


def file_sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def read_rows(path: Path, separator: str = "\t") -> pd.DataFrame:
    """The table's own columns, with each row's line number, text and identifiers."""
    quoting = csv.QUOTE_NONE if separator == "\t" else csv.QUOTE_MINIMAL
    rows = pd.read_csv(
        path, sep=separator, dtype={"CAS": "str"}, quoting=quoting, skip_blank_lines=False, index_col=False
    )
    lines = path.read_text(encoding="utf-8").removesuffix("\n").split("\n")[1:]
    name = next((rows[column] for column in _NAME_COLUMNS if column in rows), pd.Series(dtype="str"))
    return rows.assign(
        source_row=rows.index + 2,
        raw=[line.rstrip() for line in lines],
        reported_name=name.str.strip(' "'),
        # Some tables drop the hyphens.
        reported_cas=rows["CAS"].str.strip().str.replace(r"^(\d+)(\d\d)(\d)$", r"\1-\2-\3", regex=True),
    )


def constant_records(rows: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    """One record for each value in the columns that `columns` names by property, all in SI units."""
    return Constants.concat(
        rows.reindex(columns=list(Constants.column_types()))
        .assign(
            property=name,
            value=rows[column],
            uncertainty=rows.get(f"{column}_error"),
            reported_unit=PROPERTY_UNITS[name] or None,
        )
        .dropna(subset="value")
        for name, column in columns.items()
    )


@dataclass(frozen=True)
class Enthalpy:
    """A column of enthalpies in J/mol. `at` is their temperature in K, or the column that holds it."""

    property: str
    column: str
    at: float | str = ROOM_TEMPERATURE_K

    def records(self, rows: pd.DataFrame) -> pd.DataFrame:
        kelvin = rows[self.at] if isinstance(self.at, str) else self.at
        rows = rows.assign(temperature_k=kelvin).rename(columns={"error": f"{self.column}_error"})
        return constant_records(rows, {self.property: self.column})


@dataclass(frozen=True)
class Coefficients:
    """Which of a table's columns hold the coefficients of `equation`."""

    equation: str
    columns: Mapping[str, str]
    phase: str = "liquid"
    natural_log: bool = False

    def records(self, rows: pd.DataFrame) -> pd.DataFrame:
        found = rows.reindex(columns=list(Correlations.column_types()))
        found = found.assign(**{ours: rows[theirs] for ours, theirs in self.columns.items()})
        found = found.assign(equation=self.equation, phase=self.phase)
        if self.equation == "antoine":
            found["reported_unit"] = f"{'ln' if self.natural_log else 'log10'}(P/Pa) = A - B/(T/K + C)"
        if self.natural_log:
            found[["a", "b"]] /= LN10
        # Poling gives the extended Antoine onset in °C, and everything else in K.
        found["t0_k"] += ZERO_CELSIUS_K
        return Correlations.conform(found.dropna(subset=["a", "b", "c"], how="all"))


@dataclass(frozen=True)
class ChemicalsTable:
    """A tab-separated table in the `chemicals` package."""

    source_id: str
    path: str
    origin: str
    citation: str
    constants: Mapping[str, str] = field(default_factory=dict)
    coefficients: Coefficients | None = None
    enthalpies: tuple[Enthalpy, ...] = ()
    # If set, a row with no value in these columns is read only for a compound that another table names.
    required: tuple[str, ...] | None = None
    licence: str = CHEMICALS_LICENCE

    def read(self, named: Collection[str] = (), only: Collection[str] | None = None) -> Source:
        """The table's records, for the CAS numbers in `only` if that is given.

        `named` are the CAS numbers of the tables that were read before it.
        """
        path = chemicals_file(self.path)
        wanted = rows = read_rows(path)
        if self.required is not None:
            wanted = rows[rows[list(self.required)].notna().any(axis=1) | rows["reported_cas"].isin(named)]
        if only is not None:
            wanted = wanted[wanted["reported_cas"].isin(only)]
        enthalpies = [enthalpy.records(wanted) for enthalpy in self.enthalpies]
        records = Records(
            correlations=self.coefficients.records(wanted) if self.coefficients else Correlations.blank(),
            constants=Constants.concat([constant_records(wanted, self.constants), *enthalpies]),
        )
        unwanted = len(rows) - len(wanted)
        return Source(
            self.source_id,
            file_sha256(path),
            self.origin,
            len(records),
            records,
            citation=self.citation,
            licence=self.licence,
            location=f"chemicals: {self.path}",
            skipped={"rows of compounds that no other table names": unwanted} if unwanted else {},
        )
