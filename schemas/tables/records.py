"""What the sources say: their records, and the rows that could not be used."""

from typing import Any, ClassVar

from schemas.table import Table, column
from schemas.vocabulary import EQUATIONS, ORIGINS, PHASE_BASES, PHASES, PROPERTY_UNITS, STATUSES

# Above tungsten's estimated critical point; they also keep infinities out.
MAX_TEMPERATURE_K = 1e6
MAX_PRESSURE_PA = 1e12
FINITE: dict[str, Any] = {"in_range": {"min_value": -1e300, "max_value": 1e300}}
_COVERAGE = (
    "The stated uncertainty in standard deviations: 1 for a standard uncertainty, about 2 for an expanded "
    "one. Null, where the source does not say, is taken as 2."
)
_PHASE_BASIS = (
    "stated by the source or its settings; assumed to be liquid; or inferred to be solid, as it lies below "
    "the melting point and fits the solid. Null, as in the built-in sources, means stated."
)

IDENTIFIER_COLUMNS = (
    "reported_name",
    "reported_cas",
    "reported_inchi",
    "reported_inchikey",
    "reported_smiles",
    "reported_formula",
)


class Sources(Table):
    """One row per source. Records read = accepted + rejected + quarantined."""

    source_id: str = column("The source's name: a built-in id, or by default a file's stem.")
    citation: str = column("How to credit the source.", nullable=True)
    licence: str = column("What is known of the terms of use.", nullable=True)
    location: str = column("The file's name, or the package and table it was read from.", nullable=True)
    origin: str = column("The origin of its values, unless a record states its own.", isin=ORIGINS)
    priority: float = column("The factor on its records' weight in recommended values; 1 is neutral.", gt=0)
    sha256: str = column("SHA-256 of the content that was read.")
    records_read: int = column("Records found: one per point, constant or coefficient set.", ge=0)
    records_accepted: int = column("Records used in fits and recommendations.", ge=0)
    records_rejected: int = column("Records kept but not used, because of an error or a decision.", ge=0)
    records_quarantined: int = column("Records that failed parsing or validation.", ge=0)
    skipped: str = column("What the source holds besides, as JSON counts by reason.", nullable=True)
    inferred: str = column(
        "The units and conventions that the source leaves open, as they were read, with the evidence.",
        nullable=True,
    )
    files_read: float = column("Files and archive members read; null if built in.", nullable=True, ge=0)
    files_unreadable: float = column("Those that were skipped as unreadable.", nullable=True, ge=0)

    class Config:
        name = "sources"
        metadata: ClassVar = {"order": ["source_id"]}


class Record(Table):
    """The columns that every reported value carries."""

    record_id: str = column("Derived from the source and the reported content; survives reordered rows.")
    compound_id: str = column("The compound, in `compounds`.")
    source_id: str = column("The source, in `sources`.")
    source_part: str = column("The sheet or archive member, where a source has several.", nullable=True)
    source_row: int = column("The line or row number that an editor or spreadsheet shows.", ge=0)
    origin: str = column("measured, compiled (origin unstated), correlation or estimated.", isin=ORIGINS)
    status: str = column("accepted, or rejected by an error or a decision.", isin=STATUSES)
    reference: str = column("The DOI or citation that the source gives for this record.", nullable=True)
    method: str = column("The experimental method, where stated.", nullable=True)
    reported_name: str = column("The compound's name as the source has it.", nullable=True)
    reported_cas: str = column("The CAS number as the source has it.", nullable=True)
    reported_inchi: str = column("The InChI as the source has it.", nullable=True)
    reported_inchikey: str = column("The InChIKey as the source has it.", nullable=True)
    reported_smiles: str = column("The SMILES as the source has it.", nullable=True)
    reported_formula: str = column("The formula as the source has it.", nullable=True)
    reported_unit: str = column(
        "The source's unit for the pressure or value, or its convention for the coefficients.", nullable=True
    )
    raw: str = column("The source's row as text.", nullable=True)
    original_values: str = column("What a steward's correction replaced, as JSON by column.", nullable=True)


class Points(Record):
    """Vapor and sublimation pressures, one point per row, as reported and in SI units."""

    dataset: str = column("With source, compound and phase, names one series, usually by its DOI.")
    temperature_k: float = column("Temperature.", "K", gt=0, lt=MAX_TEMPERATURE_K)
    pressure_pa: float = column("Saturation pressure.", "Pa", gt=0, lt=MAX_PRESSURE_PA)
    pressure_uncertainty_pa: float = column(
        "The uncertainty that the source states.", "Pa", nullable=True, ge=0, lt=MAX_PRESSURE_PA
    )
    phase: str = column("The condensed phase: liquid or solid.", isin=PHASES)
    coverage_factor: float = column(_COVERAGE, nullable=True, gt=0, **FINITE)
    phase_basis: str = column(_PHASE_BASIS, nullable=True, isin=PHASE_BASES)

    class Config:
        name = "vapor_pressure_points"
        metadata: ClassVar = {"order": ["compound_id", "source_id", "temperature_k", "record_id"]}


class Equation(Table):
    """A vapor-pressure equation with its coefficients, for T in K and P in Pa."""

    phase: str = column("The condensed phase: liquid or solid.", isin=PHASES)
    equation: str = column(
        "; ".join(f"{name}: {formula}" for name, formula in EQUATIONS.items()), isin=list(EQUATIONS)
    )
    a: float = column("Coefficient a of `equation`, for T in K and P in Pa.", **FINITE)
    b: float = column("Coefficient b of `equation`.", **FINITE)
    c: float = column("Coefficient c of `equation`.", **FINITE)
    d: float = column("Coefficient d, where `equation` has one.", nullable=True, **FINITE)
    e: float = column("Coefficient e, where `equation` has one.", nullable=True, **FINITE)
    f: float = column("Coefficient f, where `equation` has one.", nullable=True, **FINITE)
    t0_k: float = column("Where the extended Antoine terms begin.", "K", nullable=True, **FINITE)
    tc_k: float = column("The equation's own critical temperature.", "K", nullable=True, gt=0, **FINITE)
    pc_pa: float = column("The equation's own critical pressure.", "Pa", nullable=True, gt=0, **FINITE)
    t_min_k: float = column("The lower end of its range.", "K", nullable=True, **FINITE)
    t_max_k: float = column("The upper end of its range.", "K", nullable=True, **FINITE)


class Correlations(Equation, Record):
    """Published vapor-pressure equations, converted to T in K and P in Pa."""

    g: float = column("Coefficient g, where `equation` has one.", nullable=True, **FINITE)
    phase_basis: str = column(_PHASE_BASIS, nullable=True, isin=PHASE_BASES)

    class Config:
        name = "vapor_pressure_correlations"
        metadata: ClassVar = {"order": ["compound_id", "source_id", "record_id"]}


class Constants(Record):
    """Reported constants, one value per row. Impossible values stay here as rejected, with an anomaly."""

    property: str = column(
        "tb (normal boiling point), tc, pc, vc (critical point), omega (acentric factor), "
        "tm (melting point), tt or pt (triple point), "
        "hvap, hsub or hfus (enthalpy of vaporization, sublimation or fusion).",
        isin=list(PROPERTY_UNITS),
    )
    value: float = column("The value in SI units.", "K, Pa, m3/mol or J/mol, by property", **FINITE)
    uncertainty: float = column(
        "The uncertainty that the source states.", "as value", nullable=True, ge=0, **FINITE
    )
    coverage_factor: float = column(_COVERAGE, nullable=True, gt=0, **FINITE)
    temperature_k: float = column(
        "The temperature that hvap or hsub refers to; null if the source does not say.",
        "K",
        nullable=True,
        gt=0,
        lt=MAX_TEMPERATURE_K,
    )

    class Config:
        name = "constants"
        metadata: ClassVar = {"order": ["compound_id", "property", "source_id", "record_id"]}


class Quarantine(Table):
    """Records that could not be parsed or failed validation, with their raw content."""

    source_id: str = column("The source, in `sources`.")
    source_part: str = column("The sheet or archive member, where a source has several.", nullable=True)
    source_row: int = column("The line or row number that an editor or spreadsheet shows.", ge=0)
    raw: str = column("The source's row as text.", nullable=True)
    reason: str = column("Why the record cannot be used.")

    class Config:
        name = "quarantine"
        metadata: ClassVar = {"order": ["source_id", "source_part", "source_row", "reason"]}
