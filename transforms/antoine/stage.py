"""The pipeline's stage: chooses each compound's best data, fits them, and accounts for the rest."""

import numpy as np
import pandas as pd

from schemas.records import Records
from schemas.tables.antoine import AntoineFit, AntoineFits, AntoineUnfitted, SublimationFits
from schemas.vocabulary import ORIGINS
from transforms.antoine.batch import Fits, Series, fit_series
from transforms.antoine.objective import Floats
from transforms.antoine.samples import sample_window

NO_DATA = "no vapor-pressure data"
ALL_REJECTED = "all its vapor-pressure records are rejected"
NO_RANGE = "no correlation has a range of temperature over which its pressure rises"


def fit_antoine(records: Records, seed: int) -> dict[str, pd.DataFrame]:
    """The tables antoine_fits, antoine_sublimation_fits and antoine_unfitted, from the accepted records."""
    liquids, unfitted_liquids = _fit_phase(records, "liquid", seed)
    solids, unfitted_solids = _fit_phase(records, "solid", seed)
    unfitted = AntoineUnfitted.concat([unfitted_liquids, unfitted_solids])
    return {
        "antoine_fits": AntoineFits.conform(liquids),
        "antoine_sublimation_fits": SublimationFits.conform(solids),
        "antoine_unfitted": unfitted.sort_values(["compound_id", "phase"], ignore_index=True),
    }


def _fit_phase(records: Records, phase: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    reported = [frame[frame["phase"] == phase] for frame in (records.points, records.correlations)]
    points, correlations = (frame[frame["status"] == "accepted"] for frame in reported)
    # Later, more specific reasons replace earlier ones.
    reasons = dict.fromkeys(
        records.stacked("compound_id")["compound_id"] if phase == "liquid" else (), NO_DATA
    )
    for frame in reported:
        reasons |= dict.fromkeys(frame["compound_id"].unique(), ALL_REJECTED)
    reasons |= dict.fromkeys(correlations["compound_id"].unique(), NO_RANGE)

    tables = []
    waiting = Records(points, correlations)
    for basis in ORIGINS:
        data = _data_for(basis, waiting)
        if data.empty:
            continue
        series = Series.of(data["compound_id"], data["temperature_k"], data["pressure_pa"])
        fits = fit_series(series, seed, solid=phase == "solid")
        tables.append(_fit_table(series, fits).assign(basis=basis))
        reasons |= zip(series.names, fits.reasons.tolist(), strict=True)
        waiting = waiting.of([compound for compound, reason in reasons.items() if reason])

    unfitted = pd.DataFrame([item for item in reasons.items() if item[1]], columns=["compound_id", "reason"])
    for name, frame in (("n_points", points), ("n_correlations", correlations)):
        unfitted[name] = unfitted["compound_id"].map(frame["compound_id"].value_counts()).fillna(0)
    fitted = AntoineFit.concat(tables).sort_values(["compound_id", "method"])
    return fitted, unfitted.assign(phase=phase)


def _data_for(basis: str, records: Records) -> pd.DataFrame:
    """The points of a fit on this basis. Values from an equation are never fitted beside measurements."""
    points = records.points[records.points["origin"] == basis]
    if basis == "measured":
        return points
    if basis == "compiled":
        return records.points[records.points["origin"].isin(["measured", "compiled"])]
    is_estimate = records.correlations["origin"] == "estimated"
    correlations = records.correlations[is_estimate == (basis == "estimated")]
    return sample_window(correlations, points) if len(correlations) or len(points) else points


def _fit_table(series: Series, fits: Fits) -> pd.DataFrame:
    t_min, t_max = series.ranges()
    shared = {
        "compound_id": series.names,
        "t_min_k": t_min,
        "t_max_k": t_max,
        "n_points": np.diff(series.starts),
    }
    tables = [
        pd.DataFrame(constants, columns=["a", "b", "c"]).assign(
            **shared, **_errors(series, constants), method=method, c_held=held
        )[fits.reasons == ""]
        for method, constants, held in (("ga", fits.ga, fits.c_held), ("marquardt", fits.marquardt, False))
    ]
    return pd.concat(tables).dropna(subset="b")


def _errors(series: Series, constants: Floats) -> dict[str, Floats]:
    counts, firsts = np.diff(series.starts), series.starts[:-1]
    a, b, c = np.repeat(constants, counts, axis=0).T
    error = a - b / (series.temperature_k + c) - series.log_p
    percent = 100 * np.abs(10 ** np.minimum(error, 100) - 1)
    return {
        "mean_abs_log10": np.add.reduceat(np.abs(error), firsts) / counts,
        "mean_abs_pct": np.add.reduceat(percent, firsts) / counts,
        "max_abs_pct": np.maximum.reduceat(percent, firsts),
    }
