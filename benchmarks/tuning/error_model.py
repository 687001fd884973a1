"""Holds the estimate's error model against the records: how far does each lie from what the rest predicts?

For each kind of record it prints the factor on the usual error that fits the tuning half of the compounds
best, and how many of the other half's records lie within their 95 % interval. The factor should not be much
above 1. Where tables copy each other it is well below, and that is no reason to trust them more.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common.relearning import Corpus
from benchmarks.tuning.tune_prior import tuned_on
from transforms.consensus.source_errors import weighting_of
from transforms.saturation.error_model import FIRST_FAULTY_STATE, STATES, Z_95
from transforms.saturation.evidence import Weighting
from transforms.saturation.joint import Estimate, estimate
from transforms.saturation.left_out import judged
from transforms.saturation.traits import Prior
from warehouse.render.terminal import print_frame

_FACTORS = np.geomspace(1 / 8, 16, 29)
_FEWEST_RECORDS = 40


def _densities(groups: pd.DataFrame, factor: float) -> np.ndarray:
    """Of each group's offset from the others' prediction, with a column for each of its states."""
    states = np.array([STATES[name] for name in groups["states"]])
    probability, scale, blunder, shift = np.moveaxis(states, -1, 0)
    offset, theirs, own = (
        groups[["other_offset", "other_offset_variance", "own_offset_variance"]].to_numpy().T
    )
    variance = theirs[:, None] + own[:, None] * (factor * scale) ** 2 + blunder**2
    return probability * np.exp(-((offset[:, None] - shift) ** 2) / variance / 2) / np.sqrt(variance)


def _report(groups: pd.DataFrame) -> pd.Series:
    tuning = tuned_on(groups["compound_id"])
    fits = [np.log(_densities(groups[tuning], factor).sum(axis=1) + 1e-12).sum() for factor in _FACTORS]
    other = groups[~tuning]
    widest = np.array([STATES[name][FIRST_FAULTY_STATE - 1].scale for name in other["states"]])
    limit = np.sqrt(Z_95**2 * other["other_offset_variance"] + widest**2 * other["own_offset_variance"])
    return pd.Series(
        {
            "records": len(groups),
            "usual_sd": np.sqrt(groups["own_offset_variance"].median()),
            "others_sd": np.sqrt(groups["other_offset_variance"].median()),
            "best_factor": _FACTORS[np.argmax(fits)],
            "inside_pct": 100 * (other["other_offset"].abs() < limit).mean(),
            "faulty_pct": 100 * groups["faulty"].mean(),
        }
    )


def report(found: Estimate, by: str = "grade") -> pd.DataFrame:
    groups, _ = judged(found)
    is_lone = (groups["kind"] == "correlation") & (
        groups.groupby(["curve", "kind"])["kind"].transform("size") == 1
    )
    groups = groups.assign(grade=groups["grade"].mask(is_lone, "lone " + groups["grade"]))
    groups = groups[groups.groupby(["kind", by])["kind"].transform("size") >= _FEWEST_RECORDS]
    return groups.groupby(["kind", by]).apply(_report).round(4).reset_index()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-w", "--warehouse", type=Path, default=Path("vaporbase-data"))
    corpus = Corpus.of(parser.parse_args().warehouse)
    learned = corpus.learned()
    prior = Prior.of(corpus.compounds, learned["structure_priors"], learned["prior_correlations"])
    weighting = Weighting(weighting_of(learned["source_errors"], {}).scales)
    print_frame(report(estimate(corpus.traced, prior, weighting)))


if __name__ == "__main__":
    main()
