"""Estimation methods: their catalogue, refitted models, estimates and errors."""

from typing import ClassVar

from schemas.table import Table, column
from schemas.vocabulary import EVALUATIONS

_COMPOUND = "The compound, in `compounds`."
_EVALUATION = "in_sample, cross_validated (whole compounds held out) or published_coefficients."
_PROPERTY_UNIT = "the property's, in `methods`"


class OfMethod(Table):
    """The columns that name a method."""

    property: str = column("What is estimated: vapor_pressure, tb, tc, pc, vc, omega or a liquid property.")
    method: str = column("The method, in `methods`; unique within a property.")


class Methods(OfMethod):
    """Every estimation method, whether or not this warehouse has data to score it."""

    kind: str = column(
        "published (fixed coefficients), refitted (trained in this build) or per_compound (fitted to the "
        "compound's own data, so it predicts nothing).",
        isin=("published", "refitted", "per_compound"),
    )
    evaluation: str = column(_EVALUATION, isin=EVALUATIONS)
    description: str = column("What it computes.")
    unit: str = column("The unit of its result; empty for a pure number.")
    inputs: str = column("What it needs, with SI units in the names.")
    domain: str = column("Where it applies. Elsewhere it gives no value.", nullable=True)
    reference: str = column("Whose method it is.")
    caveat: str = column("Set for a printed form that is scored but must not be used.", nullable=True)

    class Config:
        name = "methods"
        metadata: ClassVar = {"order": ["property", "method"]}


class Sliced(OfMethod):
    """The columns that name a part of the scored data."""

    slice_by: str = column(
        "all, family, pressure_decade, reduced_temperature, family_at_pressure, polarity_and_pressure, "
        "curve_range, or another grouping."
    )
    slice: str = column("The group, such as 'alcohol', '10 Pa' (3.2 to 32 Pa) or 'alcohol at 10 Pa'.")
    slice_value: float = column(
        "Orders numeric slices: a decade's middle in Pa, or a band's lower end.", nullable=True
    )


class MethodErrors(Sliced):
    """Each method's error against accepted measurements, overall and by slice."""

    evaluation: str = column(_EVALUATION, isin=EVALUATIONS)
    n: int = column("Values scored.", gt=0)
    n_compounds: int = column("Compounds scored.", gt=0)
    mean_abs_pct: float = column("Mean absolute error. Leaves out an ω within 0.05 of 0.", "%", nullable=True)
    median_abs_pct: float = column("Median absolute error.", "%", nullable=True)
    mean_abs_log10: float = column("Mean of |log10(predicted / measured)|.", nullable=True)
    bias: float = column("Mean of log10(predicted / measured): above 0, it reads high.", nullable=True)
    mean_abs_error: float = column("Mean of |predicted − measured|.", _PROPERTY_UNIT)

    class Config:
        name = "method_errors"
        metadata: ClassVar = {
            "order": ["property", "method", "evaluation", "slice_by", "slice_value", "slice"]
        }


class MethodWins(Sliced):
    """Head to head on the values that both methods predict. Each pair is here both ways round."""

    opponent: str = column("The other method.")
    n: int = column("Values that both predict.", gt=0)
    wins: int = column("Values where `method` is strictly closer.", ge=0)
    win_pct: float = column("wins / n.", "%")
    mean_abs_log10: float = column("The method's error on those values; for ω, the absolute error.")
    opponent_mean_abs_log10: float = column("The opponent's error on the same values.")

    class Config:
        name = "method_wins"
        metadata: ClassVar = {"order": ["property", "method", "opponent", "slice_by", "slice_value", "slice"]}


class Prediction(OfMethod):
    """A prediction beside the measurement."""

    compound_id: str = column(_COMPOUND)
    family: str = column("The compound's chemical family.", nullable=True)
    temperature_k: float = column("Temperature, where the property has one.", "K", nullable=True)
    reduced_temperature: float = column("T / Tc, where both are known.", nullable=True)
    measured: float = column("The accepted value.", _PROPERTY_UNIT)
    predicted: float = column("The method's value, held out if the method was refitted.", _PROPERTY_UNIT)
    error_pct: float = column("100 (predicted / measured − 1).", "%", nullable=True)


class MethodWorstCases(Prediction):
    """Each method's ten worst compounds, each at its worst value."""

    rank: int = column("1 is the worst.", gt=0)

    class Config:
        name = "method_worst_cases"
        metadata: ClassVar = {"order": ["property", "method", "rank"]}


class MethodPredictions(Prediction):
    """An even sample of at most 600 predictions per method, for parity and residual plots."""

    class Config:
        name = "method_predictions"
        metadata: ClassVar = {
            "order": ["property", "method", "compound_id", "temperature_k", "measured", "predicted"]
        }


class FittedModels(OfMethod):
    """The models that this build refitted. A method with too little data has no row."""

    n: int = column("Training values.", gt=0)
    n_compounds: int = column("Training compounds.", gt=0)
    in_sample_mean_abs_pct: float = column("Mean error on the training points.", "%", nullable=True)
    cv_mean_abs_pct: float = column("Mean error on them with whole compounds held out.", "%", nullable=True)
    cv_median_abs_pct: float = column("Median error, held out.", "%", nullable=True)
    cv_mean_abs_log10: float = column("Mean of |log10(predicted / measured)|, held out.", nullable=True)
    durbin_watson: float = column(
        "Durbin-Watson ratio of the residuals in order of the fitted value; near 2, no trend is left.",
        nullable=True,
    )

    class Config:
        name = "fitted_models"
        metadata: ClassVar = {"order": ["property", "method"]}


class ModelCoefficients(OfMethod):
    """Refitted coefficients beside the printed ones. An expansion is Σ coefficient × Π descriptor^value."""

    held_out_fold: int = column("0 for the model on all data; 1 to 5 for cross-validation's.", ge=0)
    term: int = column("The term of the sum, 0 being the constant; or the power of a polynomial.", ge=0)
    parameter: str = column(
        "'coefficient'; the descriptor that this is the exponent of; or a constant's or family's name."
    )
    value: float = column("Refitted in this build.", nullable=True)
    printed_value: float = column("As its authors printed it.", nullable=True)

    class Config:
        name = "model_coefficients"
        metadata: ClassVar = {"order": ["property", "method", "held_out_fold", "term", "parameter"]}


class ModelRanges(OfMethod):
    """The range of each input that a refitted model was trained on."""

    input: str = column("The input or descriptor.")
    minimum: float = column("Its lowest training value.", "as in the input's name")
    maximum: float = column("Its highest training value.", "as in the input's name")

    class Config:
        name = "model_ranges"
        metadata: ClassVar = {"order": ["property", "method", "input"]}


class CurveFits(Table):
    """Equations fitted to one compound's measured liquid points, for T in K and P in Pa."""

    compound_id: str = column(_COMPOUND)
    method: str = column("five_term, wagner or hwang_chung_four_constant; `methods` has the formulas.")
    a: float = column("Coefficient a.")
    b: float = column("Coefficient b.")
    c: float = column("Coefficient c.")
    d: float = column("Coefficient d.")
    e: float = column("Coefficient e of five_term, or Hwang and Chung's exponent n.", nullable=True)
    tc_k: float = column("The equation's own critical temperature.", "K", nullable=True)
    pc_pa: float = column("The equation's own critical pressure.", "Pa", nullable=True)
    t_min_k: float = column("The lowest fitted temperature.", "K")
    t_max_k: float = column("The highest fitted temperature.", "K")
    n_points: int = column("Points fitted.", gt=0)

    class Config:
        name = "curve_fits"
        metadata: ClassVar = {"order": ["compound_id", "method"]}


class EstimateCalibrations(OfMethod):
    """Each method's 95 % interval in `critical_estimates`: ln(value) ± (base + per_novelty × novelty)."""

    n: int = column("Organic compounds whose held-out errors set the interval.", gt=0)
    rank: int = column("1 has the lowest mean error on the compounds that all methods cover.", gt=0)
    base: float = column("The half-width for a twin of measured compounds.", ge=0)
    per_novelty: float = column(
        "Its growth with the distance from the three nearest measured structures.", ge=0
    )
    max_novelty: float = column("Beyond this distance a compound is out of domain.", ge=0)
    inorganic: float = column("The half-width for inorganics; null if too few were scored.", nullable=True)

    class Config:
        name = "estimate_calibrations"
        metadata: ClassVar = {"order": ["property", "method"]}


class CriticalEstimates(OfMethod):
    """Estimates of Tb, Tc, Pc and Vc. A compound's own value never trains its estimate."""

    compound_id: str = column(_COMPOUND)
    value: float = column("The estimate.", "K, Pa or m3/mol, by property", gt=0)
    lower: float = column("The lower end of the 95 % interval.", "as value", gt=0)
    upper: float = column("The upper end of the 95 % interval.", "as value", gt=0)
    in_domain: bool = column("Whether the compound resembles those that the method was scored on.")
    best: bool = column("Marks the one estimate to use: in domain if any is, then the lowest error.")
    line_deviation_pct: float = column(
        "How far the method's Pc lies above the compound's Antoine line at the method's Tc.",
        "%",
        nullable=True,
    )
    line_check: str = column(
        "on_line or off_line; null for Vc and without a curve.", nullable=True, isin=("on_line", "off_line")
    )
    note: str = column("Why it is out of domain.", nullable=True)

    class Config:
        name = "critical_estimates"
        metadata: ClassVar = {"order": ["compound_id", "property", "method"]}
