"""The passes over all compounds that come before and after the prior's training.

The prior is learned before any record is screened or decided on, so it judges records that did not choose
their judge, and a steward's decision moves no other compound. The solver discounts faulty records meanwhile.
"""

from collections import ChainMap

import numpy as np
import pandas as pd

from schemas.frames import among
from schemas.records import Records
from schemas.tables.priors import StructureEstimates
from transforms.estimation.prior.targets import trait_targets
from transforms.estimation.prior.training import MOST_MOLECULES, Tables, learned_tables
from transforms.saturation.curve_evidence import SERIES_KEY, without_duplicates
from transforms.saturation.evidence import CURVE_KINDS, QUANTITIES
from transforms.saturation.joint import estimate
from transforms.saturation.left_out import judged
from transforms.saturation.posterior import linearized
from transforms.saturation.traits import Prior

# A first, rough prior of these traits carries a lone boiling point to the reference pressure, and shows which
# boiling points were taken under vacuum. The numbers are how many molecules train it.
ROUGH_HALVES = ({"volatility": 2000}, {"slope": 1200, "curvature": 500, "pc": 500})
# More points than this tell no more of a series' course.
_MOST_POINTS = 30
OFFSET_COLUMNS = ["compound_id", "source_id", "other_offset", "other_offset_variance", "own_offset_variance"]


def first_survey(records: Records, compounds: pd.DataFrame) -> pd.DataFrame:
    """The targets that the records fix with no help from the structure."""
    return trait_targets(estimate(_thinned(records), Prior.of(compounds)))


def second_survey(
    records: Records, compounds: pd.DataFrame, priors: pd.DataFrame, correlations: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The `targets`, and the `offsets` of each series and equation from its compound's other evidence."""
    found = estimate(_thinned(records), Prior.of(compounds, priors, correlations))
    groups, _ = judged(found, CURVE_KINDS)
    return {"targets": trait_targets(found), "offsets": groups.loc[groups["witnesses"] > 0, OFFSET_COLUMNS]}


def both_surveys(records: Records, compounds: pd.DataFrame, features: pd.DataFrame) -> Tables:
    """In this process. A build runs the same steps, side by side and cached."""
    telling = with_pressures(records, compounds)
    rough = learned_tables(
        features, first_survey(records.of(telling["compound_id"]), telling), dict(ChainMap(*ROUGH_HALVES))
    )
    return second_survey(records, compounds, rough["structure_priors"], rough["prior_correlations"])


def learn_prior(records: Records, compounds: pd.DataFrame, features: pd.DataFrame) -> Tables:
    targets = both_surveys(records, compounds, features)["targets"]
    return learned_tables(features, targets, MOST_MOLECULES)


def with_pressures(records: Records, compounds: pd.DataFrame) -> pd.DataFrame:
    """The compounds of which more is known than a melting point."""
    telling = Records(
        records.points, records.correlations, records.constants.query("property in ('tb', 'pc')")
    )
    return compounds[among(compounds["compound_id"], telling.stacked("compound_id")["compound_id"])]


def _thinned(records: Records) -> Records:
    points = without_duplicates(records.points).sort_values(["temperature_k", "record_id"])
    series = points.groupby(SERIES_KEY)["record_id"]
    step = -(-series.transform("size") // _MOST_POINTS)
    return Records(points[series.cumcount() % step == 0], records.correlations, records.constants)


def structure_estimates(
    compounds: pd.DataFrame, priors: pd.DataFrame, correlations: pd.DataFrame
) -> pd.DataFrame:
    compounds = compounds[among(compounds["compound_id"], priors["compound_id"])]
    found = estimate(Records(), Prior.of(compounds, priors, correlations))
    substances, prior = found.substances, found.prior
    tb, tc, pc = (
        linearized(lambda s: QUANTITIES[name](s, s.everyone, s.tc_k), found.nearby)[1]  # noqa: B023
        for name in ("tb", "tc", "pc")
    )
    with_tb = (found.covariance * tb[:, None, :]).sum(axis=-1)
    variance = (with_tb * tb).sum(axis=1)
    columns = {
        "tb_k": substances.tb_k,
        "tb_sd": np.sqrt(variance),
        "tc_k": substances.tc_k,
        "pc_pa": np.exp(substances.ln_pc),
        "vc_m3_mol": np.where(prior.column(prior.learned, "vc"), np.exp(substances.ln_vc), np.nan),
        "omega": substances.omega,
        "tm_k": np.where(prior.column(prior.learned, "tm"), substances.tm_k, np.nan),
        **dict(zip("abcd", substances.wagner, strict=True)),
        "tc_per_tb": (with_tb * tc).sum(axis=1) / variance,
        "pc_per_tb": (with_tb * pc).sum(axis=1) / variance,
    }
    return StructureEstimates.conform(
        pd.DataFrame(columns).assign(compound_id=found.compound_ids).dropna(subset="tb_sd")
    )
