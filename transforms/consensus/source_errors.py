"""How far each source lies from the others, where they can check it."""

import numpy as np
import pandas as pd

from schemas.tables.curation import SourceErrors
from schemas.vocabulary import PROPERTY_UNITS
from transforms.common.agreement import with_lineages
from transforms.saturation.evidence import Weighting

# Coarse, so that a few new records seldom change a source's weight and with it every compound.
_SCALES = np.array([0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0, 4.0])
# In ln T: a sixth of a kelvin.
_MELTING_ROUNDING = 0.0005
_FEWEST_CHECKS = 30
_STUDENT_DEGREES = 3.0


def constant_errors(constants: pd.DataFrame) -> pd.DataFrame:
    """Compares each value with the mean of the compound's other values, leaving out its own copies."""
    rows = with_lineages(constants[constants["property"].isin(["tb", "tc", "pc", "vc", "tm"])])
    distinct = rows.drop_duplicates("lineage").groupby("contest")["x"]
    total, count = rows["contest"].map(distinct.sum()), rows["contest"].map(distinct.size())
    first = rows.groupby("lineage")["x"].transform("first")
    gap = (rows["x"] - (total - first) / (count - 1)).abs()
    # Melting points mostly agree closely, so one stray value would spoil the others' mean.
    is_melting = rows["property"] == "tm"
    gap = gap.mask(is_melting, (rows["x"] - rows["contest"].map(distinct.median())).abs() + _MELTING_ROUNDING)
    rows = rows.assign(gap=gap)[count > 1 + is_melting]
    found = _summarised(rows)
    usual = found["property"].map(rows.groupby("property")["gap"].median()).astype(float)
    ratio = np.log(found["median_abs_pct"] / 100 / usual).to_numpy(dtype=float)
    # Close agreement may only be copying with a change of unit.
    return _scaled(found, _SCALES[np.abs(ratio[:, None] - np.log(_SCALES)).argmin(axis=1)].clip(0.5))


def curve_errors(offsets: pd.DataFrame) -> pd.DataFrame:
    """The factor on a source's usual error that best explains its curves' offsets from the other evidence."""
    # Evidence far vaguer than the source itself cannot check it.
    rows = offsets[offsets["other_offset_variance"] < 9 * offsets["own_offset_variance"]]
    offset, theirs, own = rows[["other_offset", "other_offset_variance", "own_offset_variance"]].to_numpy().T
    variance = theirs[:, None] + own[:, None] * _SCALES**2
    misfit = np.log(variance) + (_STUDENT_DEGREES + 1) * np.log1p(
        offset[:, None] ** 2 / variance / _STUDENT_DEGREES
    )
    by_source = pd.DataFrame(misfit).groupby(rows["source_id"].to_numpy()).sum()
    found = _summarised(rows.assign(property="vapor_pressure", gap=np.abs(offset)))
    best = _SCALES[by_source.loc[found["source_id"]].to_numpy().argmin(axis=1)]
    return _scaled(found, best)


def _summarised(rows: pd.DataFrame) -> pd.DataFrame:
    gaps = rows.groupby(["source_id", "property"])["gap"]
    return pd.DataFrame({"n": gaps.size(), "median_abs_pct": 100 * gaps.median()}).reset_index()


def _scaled(found: pd.DataFrame, scales: np.ndarray) -> pd.DataFrame:
    return SourceErrors.conform(found.assign(scale=np.where(found["n"] >= _FEWEST_CHECKS, scales, 1.0)))


def error_scales(source_errors: pd.DataFrame, priorities: dict[str, float], name: str) -> dict[str, float]:
    """The factor on each source's errors in one property. A priority multiplies the weight, 1/error²."""
    shown = source_errors[source_errors["property"] == name].set_index("source_id")["scale"].to_dict()
    return {
        source: shown.get(source, 1.0) / priorities.get(source, 1.0) ** 0.5
        for source in {*shown, *priorities}
    }


def weighting_of(source_errors: pd.DataFrame, priorities: dict[str, float]) -> Weighting:
    """For the estimate from screened records."""
    scales = {
        name: error_scales(source_errors, priorities, name) for name in (*PROPERTY_UNITS, "vapor_pressure")
    }
    return Weighting({name: by_source for name, by_source in scales.items() if by_source}, are_screened=True)
