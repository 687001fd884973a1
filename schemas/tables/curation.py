"""What vaporbase concludes from the records."""

from typing import ClassVar

from schemas.table import Table, column
from schemas.tables.records import Equation
from schemas.vocabulary import ORIGINS, PHASES, SEVERITIES, VERDICTS

_ORIGIN = "measured, compiled, correlation or estimated."
_UNCERTAINTY = "Half-width of the 95 % interval."
_VERDICT = "measured, estimated or undetermined."


class Anomalies(Table):
    """What the rules found, one row per record and rule. An open error rejects its record."""

    anomaly_id: str = column("The same from build to build while the record and rule are.", unique=True)
    record_id: str = column("The point, correlation or constant concerned.")
    compound_id: str = column("The compound, in `compounds`.")
    source_id: str = column("The source, in `sources`.")
    rule: str = column("The rule's stable name.")
    severity: str = column("error, warning or info.", isin=SEVERITIES)
    message: str = column("The finding and its evidence, in a sentence.")
    suggested_field: str = column(
        "The record's column that the suggestion is for; compound_id suggests a reassignment.", nullable=True
    )
    suggested_value: str = column(
        "The likely right value, as text, in that column's unit. Never applied without a steward.",
        nullable=True,
    )
    cause_id: str = column("Shared by anomalies with one cause, such as a series in the wrong unit.")
    impact_pct: float = column(
        "The most that a recommended value would move if the status of the compound's records with this "
        "cause were reversed, with any suggested repair. Null where no decision on a record is asked for.",
        "%",
        nullable=True,
    )
    impact_action: str = column(
        "The decision that would make that move: accept, keep or reject. Null if none would move anything.",
        isin=("accept", "keep", "reject"),
        nullable=True,
    )
    state: str = column("open, or closed by a steward's decision.", isin=("open", "closed"))

    class Config:
        name = "anomalies"
        metadata: ClassVar = {"order": ["compound_id", "anomaly_id"]}


class Verdict(Table):
    """The columns that every provenance verdict carries."""

    record_id: str = column("The record, in `constants`.")
    compound_id: str = column("The compound, in `compounds`.")
    source_id: str = column("The source, in `sources`.")
    verdict: str = column(_VERDICT, isin=VERDICTS)
    evidence: str = column("Why, in plain sentences.")


class AcentricProvenance(Verdict):
    """Whether each reported acentric factor rests on measurements or is an estimate."""

    omega: float = column("The reported acentric factor.")
    formula: str = column("The estimation formula that its table or family follows, if any.", nullable=True)
    distance_sd: float = column(
        "How far it lies above the recommended ω, in that one's standard deviations and a rounding of 0.005.",
        nullable=True,
    )

    class Config:
        name = "acentric_provenance"
        metadata: ClassVar = {"order": ["compound_id", "record_id"]}


class CriticalProvenance(Verdict):
    """Whether each reported critical temperature, pressure and volume was measured or estimated."""

    property: str = column("tc, pc or vc.")
    value: float = column("The reported value.", "K, Pa or m3/mol, by property")

    class Config:
        name = "critical_provenance"
        metadata: ClassVar = {"order": ["compound_id", "record_id"]}


class CompoundConstants(Table):
    """One set of constants per compound, each with its origin and uncertainty."""

    compound_id: str = column("The compound, in `compounds`.", unique=True)
    tb_k: float = column("Normal boiling point.", "K", nullable=True, gt=0)
    tb_origin: str = column(_ORIGIN, nullable=True, isin=ORIGINS)
    tb_uncertainty_k: float = column(_UNCERTAINTY, "K", nullable=True)
    tc_k: float = column("Critical temperature.", "K", nullable=True, gt=0)
    tc_origin: str = column(_ORIGIN, nullable=True, isin=ORIGINS)
    tc_uncertainty_k: float = column(_UNCERTAINTY, "K", nullable=True)
    pc_pa: float = column("Critical pressure.", "Pa", nullable=True, gt=0)
    pc_origin: str = column(_ORIGIN, nullable=True, isin=ORIGINS)
    pc_uncertainty_pa: float = column(_UNCERTAINTY, "Pa", nullable=True)
    vc_m3_mol: float = column("Critical volume.", "m3/mol", nullable=True, gt=0)
    vc_origin: str = column(_ORIGIN, nullable=True, isin=ORIGINS)
    vc_uncertainty_m3_mol: float = column(_UNCERTAINTY, "m3/mol", nullable=True)
    omega: float = column("Acentric factor.", nullable=True)
    omega_origin: str = column(_ORIGIN, nullable=True, isin=ORIGINS)
    omega_uncertainty: float = column(_UNCERTAINTY, nullable=True)
    tm_k: float = column("Melting point, or else the triple point.", "K", nullable=True, gt=0)


class ConsensusConstants(CompoundConstants):
    """What the sources' accepted constants agree on, before any curve or model of vaporbase has a say."""

    class Config:
        name = "consensus_constants"
        metadata: ClassVar = {"order": ["compound_id"]}


class ConsensusWeights(Table):
    """The share of each accepted constant in `consensus_constants`."""

    record_id: str = column("The record, in `constants`.")
    compound_id: str = column("The compound, in `compounds`.")
    origin: str = column("What its provenance verdict makes it: " + _ORIGIN, isin=ORIGINS)
    weight: float = column("Its share; 0 for an estimate beside a measurement.", ge=0)

    class Config:
        name = "consensus_weights"
        metadata: ClassVar = {"order": ["compound_id", "record_id"]}


class RecommendedConstants(CompoundConstants):
    """The constants to use. They and the compound's curves are views of one estimate, so they agree."""

    tm_origin: str = column(_ORIGIN, nullable=True, isin=ORIGINS)
    tm_uncertainty_k: float = column(_UNCERTAINTY, "K", nullable=True)
    hfus_j_mol: float = column("Enthalpy of fusion.", "J/mol", nullable=True, gt=0)
    hfus_origin: str = column(_ORIGIN, nullable=True, isin=ORIGINS)
    hfus_uncertainty_j_mol: float = column(_UNCERTAINTY, "J/mol", nullable=True)

    class Config:
        name = "recommended_constants"
        metadata: ClassVar = {"order": ["compound_id"]}


class RecommendedCurves(Equation):
    """The curve to use: wagner_255 for a liquid, dippr101 for a solid. It answers from t_min_k to t_max_k."""

    compound_id: str = column("The compound, in `compounds`.")
    basis: str = column("The best evidence behind the curve: " + _ORIGIN, isin=ORIGINS)
    evidence_t_min_k: float = column("Below this the curve is extrapolated.", "K", nullable=True)
    evidence_t_max_k: float = column("Above this the curve is extrapolated.", "K", nullable=True)
    n_points: int = column("Accepted points behind it.", ge=0)
    n_correlations: int = column("Accepted correlations behind it.", ge=0)

    class Config:
        name = "recommended_curves"
        metadata: ClassVar = {"order": ["compound_id", "phase"]}


class CurveBands(Table):
    """The 95 % band for a new measurement around each recommended curve. Interpolate `factor` linearly."""

    compound_id: str = column("The compound, in `compounds`.")
    phase: str = column("The condensed phase: liquid or solid.", isin=PHASES)
    temperature_k: float = column("Temperature.", "K", gt=0)
    factor: float = column("The band runs from pressure / factor to pressure × factor.", ge=1)

    class Config:
        name = "recommended_curve_bands"
        metadata: ClassVar = {"order": ["compound_id", "phase", "temperature_k"]}


class RecommendationEvidence(Table):
    """The records behind each recommended value and curve. A series of points is one row."""

    compound_id: str = column("The compound, in `compounds`.")
    property: str = column("tb, tc, pc, vc, omega, tm, hfus, vapor_pressure or sublimation_pressure.")
    source_id: str = column("The source, in `sources`; null for vaporbase's own estimate.", nullable=True)
    record_id: str = column("The constant or correlation; null for a series or an estimate.", nullable=True)
    dataset: str = column("The series of points, in `vapor_pressure_points`.", nullable=True)
    origin: str = column(_ORIGIN, isin=ORIGINS)
    description: str = column("What this evidence is.")
    weight: float = column("Its share of the recommended value; the shares sum to 1.", ge=0)
    deviation_pct: float = column("Its mean deviation from the recommended value.", "%", nullable=True)

    class Config:
        name = "recommendation_evidence"
        metadata: ClassVar = {
            "order": ["compound_id", "property", "source_id", "record_id", "dataset", "description"]
        }


class CompoundNotes(Table):
    """What anyone who uses a compound's values should know."""

    compound_id: str = column("The compound, in `compounds`.")
    kind: str = column(
        "sublimes, decomposes, out_of_domain, or audit for a value that breaks a law of physics."
    )
    note: str = column("The note, in a sentence.")

    class Config:
        name = "compound_notes"
        metadata: ClassVar = {"order": ["compound_id", "kind", "note"]}


class AuditResults(Table):
    """How the published values hold against each law of physics. Each offender is an anomaly."""

    rule: str = column("The law's name, which is the rule of its anomalies.", unique=True)
    law: str = column("What must hold.")
    cases: int = column("The compounds, curves or steps along a series that it was held against.", ge=0)
    offenders: int = column("The compounds that break it.", ge=0)
    open_offenders: int = column("Those of them on which no steward has decided.", ge=0)

    class Config:
        name = "audit_results"
        metadata: ClassVar = {"order": ["rule"]}


class SourceErrors(Table):
    """How far each source lies from the other sources' consensus. Recommendations weigh it accordingly."""

    source_id: str = column("The source, in `sources`.")
    property: str = column("tb, tc, pc, vc, tm or vapor_pressure.")
    n: int = column("Values or series that independent sources could check.", ge=0)
    median_abs_pct: float = column("Median absolute deviation from those sources.", "%", nullable=True)
    scale: float = column("The factor on the default uncertainty of its records.", gt=0)

    class Config:
        name = "source_errors"
        metadata: ClassVar = {"order": ["source_id", "property"]}
