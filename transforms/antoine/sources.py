"""Antoine constants for someone's table, as it stands: validated and identified, but not screened."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.records import Records, Source
from schemas.tables.antoine import AntoineFit
from transforms import identity
from transforms.antoine.stage import NO_DATA, fit_antoine
from transforms.common import validation
from transforms.common.normalize import normalize
from transforms.identity.builtin.familiar import settled_if_familiar
from transforms.identity.rules import UNKNOWN_COMPOUND

# Hwang and Chung drop points that lie further than this from their curve.
OFF_CURVE_PCT = 10
_POINT_COLUMNS = [
    *("series", "phase", "phase_basis", "source_id", "source_part", "source_row"),
    *("temperature_k", "pressure_pa", "pressure_uncertainty_pa", "coverage_factor"),
]


@dataclass(frozen=True)
class SourceFits:
    """`fits`, `unfitted`, `points` and those `off_curve` begin with the columns that name their series."""

    fits: pd.DataFrame
    unfitted: pd.DataFrame
    off_curve: pd.DataFrame
    quarantine: pd.DataFrame
    identity_doubts: pd.DataFrame
    points: pd.DataFrame


def fit_sources(
    sources: Sequence[Source], aliases: Mapping[str, str], seed: int, by_dataset: bool = False
) -> SourceFits:
    """One series per compound and phase, or per dataset too, in the order of the table."""
    found = identity.identify(normalize(sources), aliases, known=settled_if_familiar, with_synonyms=False)
    records, invalid = validation.validate(found.records)
    records = Records(records.points, records.correlations)
    # A fit needs no more than a label, so a name that no table knows is no fault here.
    doubts = found.anomalies[found.anomalies["rule"] != UNKNOWN_COMPOUND.name]
    doubts = doubts.merge(records.stacked("record_id", "source_part", "source_row"))
    records = records.map(lambda frame: _in_series(frame, by_dataset))
    labels = _labels(records, found.compounds, by_dataset)

    tables = fit_antoine(records.map(lambda frame: frame.assign(compound_id=frame["series"])), seed)
    by_phase = {"liquid": tables["antoine_fits"], "solid": tables["antoine_sublimation_fits"]}
    fits = pd.concat([frame.assign(phase=phase) for phase, frame in by_phase.items()])
    fits = fits[["compound_id", "phase", *list(AntoineFit.column_types())[1:]]]
    unfitted = tables["antoine_unfitted"]
    fits, unfitted = (frame.rename(columns={"compound_id": "series"}) for frame in (fits, unfitted))

    def labelled(frame: pd.DataFrame) -> pd.DataFrame:
        return labels.merge(frame, on="series").drop(columns="series")

    return SourceFits(
        labelled(fits),
        labelled(unfitted[unfitted["reason"] != NO_DATA]),
        labelled(_off_curve(records.points, fits[fits["method"] == "ga"])),
        validation.whole_quarantine(sources, invalid).sort_values(["source_id", "source_part", "source_row"]),
        doubts.sort_values(["source_id", "source_part", "source_row"]).drop_duplicates(["cause_id", "rule"]),
        labelled(records.points[_POINT_COLUMNS]),
    )


def _in_series(frame: pd.DataFrame, by_dataset: bool) -> pd.DataFrame:
    """An equation is a dataset of its own."""
    if "dataset" not in frame:
        frame = frame.assign(dataset="line " + frame["source_row"].astype("str"))
    series = frame["compound_id"]
    return frame.assign(
        series=series + " " + frame["source_id"] + " " + frame["dataset"] if by_dataset else series
    )


def _labels(records: Records, compounds: pd.DataFrame, by_dataset: bool) -> pd.DataFrame:
    """Each series under the name that the table gives it, if it gives one."""
    place = ["source_id", "source_part", "source_row"]
    rows = records.stacked("series", "compound_id", "reported_name", "dataset", *place)
    first = rows.sort_values(place).drop_duplicates("series").merge(compounds[["compound_id", "name", "cas"]])
    first["name"] = first["reported_name"].fillna(first["name"])
    return first[["series", "compound_id", "name", "cas", *["dataset"] * by_dataset]]


def _off_curve(points: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    beside = points.merge(fits[["series", "phase", "a", "b", "c", "t_min_k", "t_max_k"]])
    beside = beside[beside["temperature_k"].between(beside["t_min_k"], beside["t_max_k"])]
    error = (
        np.log10(beside["pressure_pa"]) - beside["a"] + beside["b"] / (beside["temperature_k"] + beside["c"])
    )
    off = beside[~error.between(*np.log10([1 - OFF_CURVE_PCT / 100, 1 + OFF_CURVE_PCT / 100]))]
    place = ["source_id", "source_part", "source_row"]
    return off[["series", "phase", *place]].sort_values(place)
