"""How well the prior and a compound's other records predict each group: what screening and scoring ask."""

import numpy as np
import pandas as pd

from transforms.saturation.evidence import PRESSURE_KINDS
from transforms.saturation.joint import Estimate, observed_at, predictions
from transforms.saturation.model import N_PARAMETERS, Floats, Integers
from transforms.saturation.posterior import Posterior


def sum_sites(estimate: Estimate, sites: Integers, bins: Integers, n_bins: int) -> tuple[Floats, Floats]:
    """The precision matrix that these moments give each bin, and their pull on its parameters."""
    rows = estimate.site_rows[sites].T.copy()
    precision, pull = np.zeros((n_bins, N_PARAMETERS, N_PARAMETERS)), np.zeros((n_bins, N_PARAMETERS))
    for i in range(N_PARAMETERS):
        pull[:, i] = np.bincount(bins, rows[i] * estimate.site_residuals[sites], n_bins)
        for j in range(i + 1):
            precision[:, i, j] = precision[:, j, i] = np.bincount(bins, rows[i] * rows[j], n_bins)
    return precision, pull


def without_groups(estimate: Estimate, groups: Integers) -> Posterior:
    """For each of these sorted groups, its compound as it would be estimated without it, to first order.

    The result has a row for each group, so a compound may repeat: take its curves by position.
    """
    compounds = estimate.groups["compound"].to_numpy()[groups]
    sites = np.flatnonzero(np.isin(estimate.site_groups, groups))
    own, pull = sum_sites(estimate, sites, np.searchsorted(groups, estimate.site_groups[sites]), len(groups))
    everything = np.arange(len(estimate.site_rows))
    precision, _ = sum_sites(estimate, everything, estimate.site_compounds, len(estimate.parameters))
    precision += np.eye(N_PARAMETERS) / estimate.prior.base()[1][:, None, :] ** 2
    covariance = np.linalg.inv(precision[compounds] - own)
    parameters = estimate.parameters[compounds] - (covariance * pull[:, None, :]).sum(axis=-1)
    return Posterior(estimate.compound_ids[compounds], parameters, covariance)


def judged(estimate: Estimate, kinds: tuple[str, ...] | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The records' groups and observations, or some kinds of them, beside what the other evidence says.

    Observations gain `other_residual` and `other_sd`. Groups gain their weighted mean `other_offset`, its
    `other_offset_variance` and usual `own_offset_variance`, and `witnesses`: the other sound curves and
    boiling points of the same phase.
    """
    groups, seen = estimate.groups, estimate.evidence.observations
    sound = ~groups["faulty"] & groups["kind"].isin(PRESSURE_KINDS)
    groups = groups.assign(witnesses=sound.groupby(groups["curve"]).transform("sum") - sound)
    is_wanted = (groups["kind"].isin(kinds) if kinds else groups["trait"] < 0).to_numpy()
    rows = np.flatnonzero(is_wanted[seen["group"]])
    groups, seen = groups[is_wanted], seen.iloc[rows]
    value, gradient = predictions(estimate.nearby, *observed_at(estimate.evidence, rows))

    others = without_groups(estimate, groups.index.to_numpy())
    of = np.searchsorted(groups.index, seen["group"])
    moved = others.parameters - estimate.parameters[groups["compound"]]
    residual = seen["observed"].to_numpy() - value - (gradient * moved[of]).sum(axis=1)
    weight = seen["sd"].to_numpy() ** -2
    weight /= np.bincount(of, weight, len(groups))[of]
    variance, level = np.zeros(len(seen)), np.zeros((len(groups), N_PARAMETERS))
    for k in range(N_PARAMETERS):
        variance += gradient[:, k] * (others.covariance[of, k] * gradient).sum(axis=1)
        level[:, k] = np.bincount(of, weight * gradient[:, k], len(groups))
    groups = groups.assign(
        other_offset=np.bincount(of, weight * residual, len(groups)),
        other_offset_variance=(level[:, :, None] * others.covariance * level[:, None, :])
        .sum(axis=(1, 2))
        .clip(0),
        own_offset_variance=groups["level_sd"] ** 2 * (1 + groups["level_noise"]),
    )
    return groups, seen.assign(other_residual=residual, other_sd=np.sqrt(variance.clip(0)))
