"""Antoine constants that vaporbase fits itself."""

from typing import ClassVar

from schemas.table import Table, column
from schemas.vocabulary import ORIGINS, PHASES

ANTOINE_METHODS = ("ga", "marquardt")


class AntoineFit(Table):
    """The columns of a fit, for either phase."""

    compound_id: str = column("The compound, in `compounds`.")
    method: str = column(
        "ga (least absolute error in log P, from physical values) or marquardt (least squares in log P).",
        isin=ANTOINE_METHODS,
    )
    a: float = column("a in log10(P/Pa) = a - b/(T/K + c).")
    b: float = column("b in log10(P/Pa) = a - b/(T/K + c).", "K", gt=0)
    c: float = column("c in log10(P/Pa) = a - b/(T/K + c).", "K")
    t_min_k: float = column("The lowest temperature fitted.", "K", gt=0)
    t_max_k: float = column("The highest temperature fitted.", "K", gt=0)
    n_points: int = column("Points or samples fitted.", gt=0)
    basis: str = column(
        "What was fitted: measured points, compiled points (with any measured ones), samples of "
        "correlations (correlation), or estimated values.",
        isin=ORIGINS,
    )
    c_held: bool = column("The data could not fix c, so it stands at the physical value. Only for ga.")
    mean_abs_log10: float = column("Mean absolute error in log10 P, in sample.", ge=0)
    mean_abs_pct: float = column("Mean absolute error in pressure, in sample.", "%", ge=0)
    max_abs_pct: float = column("Largest absolute error in pressure, in sample.", "%", ge=0)


class AntoineFits(AntoineFit):
    """Antoine constants of each liquid, by genetic algorithm and by least squares on the same points."""

    class Config:
        name = "antoine_fits"
        metadata: ClassVar = {"order": ["compound_id", "method"]}


class SublimationFits(AntoineFit):
    """Antoine constants of each solid. Solid and liquid points are never fitted together."""

    class Config:
        name = "antoine_sublimation_fits"
        metadata: ClassVar = {"order": ["compound_id", "method"]}


class AntoineUnfitted(Table):
    """Every compound without a liquid fit, and every solid with data but no fit, with the reason."""

    compound_id: str = column("The compound, in `compounds`.")
    phase: str = column("The condensed phase: liquid or solid.", isin=PHASES)
    n_points: int = column("Its accepted points.", ge=0)
    n_correlations: int = column("Its accepted correlations.", ge=0)
    reason: str = column("Why there is no fit.")

    class Config:
        name = "antoine_unfitted"
        metadata: ClassVar = {"order": ["compound_id", "phase"]}


class RecommendedAntoine(Table):
    """The Antoine constants to use. They follow the recommended curve, in ranges that meet end to end."""

    compound_id: str = column("The compound, in `compounds`.")
    phase: str = column("The condensed phase: liquid or solid.", isin=PHASES)
    pressure_range: str = column(
        "low (under 1 kPa), normal (1 to 200 kPa) or high. A low or high range may take several rows.",
        isin=("low", "normal", "high"),
    )
    a: float = column("a in log10(P/Pa) = a - b/(T/K + c).")
    b: float = column("b in log10(P/Pa) = a - b/(T/K + c).", "K")
    c: float = column("c in log10(P/Pa) = a - b/(T/K + c).", "K")
    t_min_k: float = column("The lower end of the range.", "K", gt=0)
    t_max_k: float = column("The upper end of the range.", "K", gt=0)
    max_abs_pct: float = column("The largest deviation from the recommended curve in the range.", "%", ge=0)

    class Config:
        name = "recommended_antoine"
        metadata: ClassVar = {"order": ["compound_id", "phase", "t_min_k"]}
