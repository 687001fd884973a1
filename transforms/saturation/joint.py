"""The joint estimate: each compound's parameters from its prior and all its records together.

The model is not linear, so the solver's update is repeated about each new estimate (Gauss-Newton).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from schemas.records import Records
from transforms.saturation.constant_evidence import MELTING
from transforms.saturation.error_model import FIRST_FAULTY_STATE, STATES
from transforms.saturation.evidence import CURVE_KINDS, QUANTITIES, Evidence, Weighting, gather
from transforms.saturation.model import (
    LN_REFERENCE_PRESSURE,
    N_PARAMETERS,
    Floats,
    Integers,
    Parameter,
    Substances,
)
from transforms.saturation.moments import MOST_MOMENTS, Moments, Observations, take_moments
from transforms.saturation.posterior import Posterior, Property, linearized, neighbourhood
from transforms.saturation.solver import Groups, Verdicts, solve
from transforms.saturation.traits import Prior, trait_values, usual_slope

# The states are chosen anew in the first rounds. The later ones only let the estimate settle.
_JUDGED_ROUNDS, _MOST_ROUNDS = 4, 14
# By parameter: the longest step that the linearization is trusted for, and the range of every substance.
_LONGEST_STEP = np.array([0.3, 0.35, 0.8, 4.0, 4.0, 4.0, 3.0, 1.0, 1.0, 20.0])
_LOWEST = np.array([-1.0, -2.5, 9.0, -30.0, -30.0, -30.0, -3.0, -1.0, -4.0, -40.0])
_HIGHEST = np.array([9.2, 2.5, 23.0, 30.0, 30.0, 30.0, 3.0, 9.0, 5.5, 40.0])
# Of the longest step. What is left after a step this short is of the second order, and negligible.
_SETTLED = 0.01


@dataclass(frozen=True)
class Estimate(Posterior):
    """The posterior, with the evidence behind it.

    `groups` also has `state`, `faulty` and `log_odds_faulty`. `site_rows` and `site_residuals` are the
    groups' moments, about the estimate and in units of the errors that they were given; a group's lie
    between two neighbouring `site_starts`.
    """

    prior: Prior
    evidence: Evidence
    site_starts: Integers
    site_rows: Floats
    site_residuals: Floats

    @property
    def groups(self) -> pd.DataFrame:
        return self.evidence.groups

    @cached_property
    def site_groups(self) -> Integers:
        return np.repeat(np.arange(len(self.groups)), np.diff(self.site_starts))

    @cached_property
    def site_compounds(self) -> Integers:
        return self.groups["compound"].to_numpy()[self.site_groups]

    @cached_property
    def _site_gains(self) -> Floats:
        gains = np.zeros_like(self.site_rows)
        for k in range(N_PARAMETERS):
            gains += self.covariance[self.site_compounds, k] * self.site_rows[:, k, None]
        return gains

    def _by_group(self, of_sites: Floats) -> Floats:
        return np.bincount(self.site_groups, of_sites, len(self.groups)).astype(float)

    def shares(self, property: Property) -> Floats:
        """For each group, its share in what is known of its compound's property.

        With several values of the property for each compound, it is the mean share. The shares leave the
        general knowledge of curves' shapes its part, so they add up to a little less than 1.
        """
        _, gradient = linearized(property, self.nearby)
        gradient = gradient.reshape(
            len(gradient), gradient.size // max(len(gradient), 1) // N_PARAMETERS, N_PARAMETERS
        )
        variance = (gradient @ self.covariance * gradient).sum(axis=-1)
        # A value at the limit of its formula does not move with the parameters.
        variance[~(variance > 0)] = np.inf
        total = np.zeros(len(self.site_rows))
        for k in range(gradient.shape[1]):
            pull = (self._site_gains * gradient[self.site_compounds, k]).sum(axis=1)
            total += pull**2 / variance[self.site_compounds, k]
        return self._by_group(np.nan_to_num(total) / gradient.shape[1])


def observed_at(
    evidence: Evidence, rows: Integers | slice = slice(None)
) -> tuple[Integers, Integers, Floats]:
    """These observations' compounds, quantities and temperatures."""
    group = evidence.observations["group"].to_numpy()[rows]
    compound, quantity = (evidence.groups[name].to_numpy()[group] for name in ("compound", "quantity"))
    return compound, quantity, evidence.observations["temperature_k"].to_numpy()[rows]


def predictions(
    nearby: list[Substances], of: Integers, quantities: Integers, kelvin: Floats
) -> tuple[Floats, Floats]:
    """The values and gradients of observations. Those of traits are left at zero."""
    value, gradient = np.zeros(len(of)), np.zeros((len(of), N_PARAMETERS))
    for code, quantity in enumerate(QUANTITIES.values()):
        if len(at := np.flatnonzero(quantities == code)):
            whose, where = of[at], kelvin[at]
            value[at], gradient[at] = linearized(lambda s: quantity(s, whose, where), nearby)  # noqa: B023
    return value, gradient


def _innovations(nearby: list[Substances], mean: Floats, whitening: Floats) -> tuple[Floats, Floats]:
    """The traits' distances from the prior as independent unit errors, in a row, and their gradients."""
    traits, slopes = linearized(trait_values, nearby)
    return (whitening * (traits - mean)[:, None, :]).sum(axis=-1).ravel(), (whitening @ slopes).reshape(
        -1, N_PARAMETERS
    )


def estimate(records: Records, prior: Prior, weighting: Weighting | None = None) -> Estimate:
    """Every compound of the prior, from these records. No compound bears on another."""
    evidence = gather(records, prior, weighting or Weighting())
    seen, groups, moments, verdicts = _arrays(evidence, len(prior.compounds))
    (whose, quantities, kelvin), whitening = observed_at(evidence), prior.whitening()
    group_compounds = evidence.groups["compound"].to_numpy()
    site_compounds = np.repeat(group_compounds, np.diff(moments.starts))
    base, base_sd = prior.base()
    parameters = prior.starting_parameters(_starting_temperatures(evidence, prior))
    _start_at_reported_melting_points(parameters, evidence)
    solved, covariance = np.zeros_like(parameters), np.zeros((len(parameters), N_PARAMETERS, N_PARAMETERS))
    unsettled, stride = np.ones(len(parameters), dtype=bool), np.ones(len(parameters))
    last_step = np.zeros_like(parameters)
    for turn in range(_MOST_ROUNDS):
        compounds, rows = np.flatnonzero(unsettled), np.flatnonzero(unsettled[whose])
        if not len(compounds):
            break
        nearby, of_traits = neighbourhood(parameters[compounds]), quantities[rows] < 0
        value, gradient = predictions(
            nearby, np.searchsorted(compounds, whose[rows]), quantities[rows], kelvin[rows]
        )
        value[of_traits], gradient[of_traits] = _innovations(
            nearby, prior.mean[compounds], whitening[compounds]
        )
        residual, design = seen.observed[rows] - value, gradient * base_sd[whose[rows]]
        # An observation that the estimate cannot even evaluate says nothing.
        unusable = ~np.isfinite(residual + design.sum(axis=1))
        residual[unusable], design[unusable] = 0.0, 0.0
        judge = turn < _JUDGED_ROUNDS
        take_moments(seen, np.flatnonzero(unsettled[group_compounds]), residual, design, judge, moments)
        # The solver finds the parameters themselves, not a step.
        sites = unsettled[site_compounds]
        now = ((parameters - base) / base_sd)[site_compounds[sites]]
        moments.residual[sites] += (moments.design[sites] * now).sum(axis=1)
        solve(moments, groups, compounds, judge, verdicts, solved, covariance)

        step = np.nan_to_num((base + base_sd * solved - parameters)[compounds] / _LONGEST_STEP)
        length = np.abs(step).max(axis=1)
        # A step that undoes the last one has overshot.
        turned = (step * last_step[compounds]).sum(axis=1) < -0.4 * (last_step[compounds] ** 2).sum(axis=1)
        stride[compounds] = np.where(turned & (turn > 1), stride[compounds] / 2, stride[compounds])
        last_step[compounds] = step * (stride[compounds] / np.maximum(length, 1))[:, None]
        parameters[compounds] = (parameters + last_step * _LONGEST_STEP)[compounds].clip(_LOWEST, _HIGHEST)
        unsettled[compounds] = (length > _SETTLED) | (turn == 0)

    fitted = (moments.design * solved[site_compounds]).sum(axis=1)
    error = np.sqrt(verdicts.variance)
    judged = evidence.groups.assign(
        state=verdicts.state,
        faulty=verdicts.state >= FIRST_FAULTY_STATE,
        log_odds_faulty=verdicts.log_odds_faulty,
        level_sd=moments.level_sd,
        level_noise=moments.noise,
        unsettled=unsettled[group_compounds],
    )
    observations = evidence.observations.assign(
        series_residual=seen.course_residual, series_sd=seen.course_sd
    )
    return Estimate(
        pd.Index(prior.compounds["compound_id"]),
        parameters,
        covariance * base_sd[:, :, None] * base_sd[:, None, :],
        prior,
        Evidence(judged, observations, evidence.constants),
        moments.starts,
        moments.design / base_sd[site_compounds] / error[:, None],
        (moments.residual - fitted - verdicts.shift) / error,
    )


def _arrays(evidence: Evidence, n_compounds: int) -> tuple[Observations, Groups, Moments, Verdicts]:
    groups, observations = evidence.groups, evidence.observations
    group, inverse_k = observations["group"].to_numpy(), 1 / observations["temperature_k"].to_numpy()
    top, bottom = (1 / groups[name].to_numpy()[group] for name in ("t_min_k", "t_max_k"))
    n, n_groups = len(observations), len(groups)
    seen = Observations(
        np.searchsorted(group, np.arange(n_groups + 1)),
        np.array(groups["kind"] == "series"),
        (top + bottom - 2 * inverse_k) / np.maximum(top - bottom, 1e-3 * top),
        np.array(observations["observed"]),
        np.array(observations["sd"]),
        np.ones(n),
        np.zeros(n),
        np.zeros(n),
    )
    starts = np.concatenate([[0], np.cumsum(np.minimum(groups["n"].to_numpy(), MOST_MOMENTS))]).astype(
        np.int64
    )
    moments = Moments(
        starts,
        np.zeros((starts[-1], N_PARAMETERS)),
        np.zeros(starts[-1]),
        np.ones(n_groups),
        np.zeros(n_groups),
    )
    about = Groups(
        np.searchsorted(groups["compound"], np.arange(n_compounds + 1)),
        np.array(pd.Index(list(STATES)).get_indexer(groups["states"]), dtype=np.int64),
        np.array(groups["doubt"], dtype=float),
        np.array(groups["voice"], dtype=float),
        np.array(groups["waviness"], dtype=float),
    )
    verdicts = Verdicts(
        np.zeros(n_groups, dtype=np.int64), np.zeros(n_groups), np.ones(starts[-1]), np.zeros(starts[-1])
    )
    return seen, about, moments, verdicts


def _starting_temperatures(evidence: Evidence, prior: Prior) -> Floats:
    """What the structure suggests; without one, the median of what each group implies by Trouton's rule."""
    start = np.exp(prior.column(prior.mean, "volatility"))
    groups, seen = evidence.groups, evidence.observations
    groups = groups[~prior.column(prior.learned, "volatility")[groups["compound"]] & (groups["trait"] < 0)]
    seen = seen.join(groups[["compound", "kind"]], on="group", how="inner")
    above = (seen["observed"] - LN_REFERENCE_PRESSURE).clip(-25, 8)
    from_curve = seen["temperature_k"] * (1 - above / usual_slope(seen["temperature_k"].to_numpy()).clip(14))
    implied = from_curve.where(seen["kind"].isin([*CURVE_KINDS, "sublimation_point"]))
    # The reference temperature is about 0.73 Tb, and 0.48 Tc.
    implied = implied.fillna(
        np.exp(seen["observed"].clip(upper=20)) * seen["kind"].map({"tb": 0.73, "tc": 0.48}).astype(float)
    )
    implied = (
        implied.groupby([seen["compound"], seen["group"]]).median().groupby("compound").median().dropna()
    )
    start[implied.index.to_numpy(dtype=int)] = implied.clip(1, 8000)
    return start


def _start_at_reported_melting_points(parameters: Floats, evidence: Evidence) -> None:
    """The solid's curve hangs on the melting point, and is far from linear in it."""
    melting = evidence.groups.loc[evidence.groups["kind"].isin(MELTING), ["compound"]]
    reported = (
        evidence.observations.join(melting, on="group", how="inner").groupby("compound")["observed"].median()
    )
    limits = _LOWEST[Parameter.LN_TM], _HIGHEST[Parameter.LN_TM]
    parameters[reported.index.to_numpy(dtype=int), Parameter.LN_TM] = reported.clip(*limits)
