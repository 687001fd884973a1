"""One saturation curve per compound and phase from all its evidence: the consensus that screening judges
records against and, fitted again to what survives, the recommended curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from schemas.records import Records
from transforms.saturation.anchors import critical_anchors
from transforms.saturation.evidence import CURVE_KEY, error_model, gather
from transforms.saturation.prior import basis, curve_priors
from transforms.saturation.solver import FIRST_FAULTY_STATE, Floats, Integers, solve

_GROUP_RESULTS = (
    "state",
    "log_odds_faulty",
    "information",
    "other_offset",
    "other_offset_variance",
    "own_offset_variance",
)
_OBSERVATION_RESULTS = ("other_residual", "other_sd", "series_residual", "series_sd")


@dataclass(frozen=True)
class Curves:
    """The fitted curves, and their evidence with the solver's findings as further columns."""

    table: pd.DataFrame
    coefficients: Floats
    covariance: Floats
    groups: pd.DataFrame
    observations: pd.DataFrame

    def positions(self, compound_ids: ArrayLike, phases: ArrayLike | str = "liquid") -> Integers:
        """Each compound's row in `table`, or -1 if it has no such curve."""
        wanted = pd.DataFrame({"compound_id": np.asarray(compound_ids, dtype=object)})
        wanted["phase"] = phases if isinstance(phases, str) else np.asarray(phases, dtype=object)
        found = wanted.astype("str").merge(self.table[CURVE_KEY].reset_index(), how="left", on=CURVE_KEY)
        return found["index"].fillna(-1).to_numpy(dtype=np.int64)

    def at(self, positions: Integers, temperature_k: ArrayLike) -> tuple[Floats, Floats]:
        """ln P and its standard deviation, for one temperature or one row of them per position."""
        given = np.asarray(temperature_k, dtype=float)
        grid = given[:, None] if given.ndim == 1 else given
        ln_p, sd = np.full(grid.shape, np.nan), np.full(grid.shape, np.nan)
        known = positions >= 0
        rows = positions[known]
        scale, solid = (self.table[name].to_numpy()[rows, None] for name in ("scale_k", "is_solid"))
        with np.errstate(all="ignore"):
            terms = basis(grid[known], scale, solid)
            ln_p[known] = (terms * self.coefficients[rows, None, :]).sum(axis=-1)
            sd[known] = np.sqrt(np.einsum("nti,nij,ntj->nt", terms, self.covariance[rows], terms).clip(0))
        return ln_p.reshape(given.shape), sd.reshape(given.shape)

    def temperature_at(self, positions: Integers, ln_p: float | Floats) -> Floats:
        """Where each curve reaches a pressure, by bisection; NaN if it does not below its scale."""
        high = np.append(self.table["scale_k"].to_numpy(dtype=float), np.nan)[positions]
        reached = self.at(positions, high)[0] >= ln_p
        low = 0.1 * high
        for _ in range(40):
            middle = (low + high) / 2
            above = self.at(positions, middle)[0] > ln_p
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return np.where(reached, high, np.nan)


def fit_curves(
    records: Records, anchors: pd.DataFrame, known: pd.DataFrame, scales: dict[str, float] | None = None
) -> Curves:
    """Fits every curve that has evidence. See `evidence.gather`, and `prior.curve_priors` for `known`."""
    liquids = [
        frame["compound_id"][frame["phase"] == "liquid"] for frame in (records.points, records.correlations)
    ]
    critical = critical_anchors(
        known[known.index.isin(pd.concat([*liquids, anchors["compound_id"]]).unique())]
    )
    evidence = gather(records, [anchors, critical], scales)
    table, mean, directions = curve_priors(evidence, known)
    groups, observations = evidence.groups, evidence.observations
    curve = groups["curve"].to_numpy()[observations["group"]]
    terms = basis(
        observations["temperature_k"].to_numpy(),
        table["scale_k"].to_numpy(dtype=float)[curve],
        table["is_solid"].to_numpy()[curve],
    )
    effects, noise = error_model(evidence)
    design = [(terms * directions[curve, k]).sum(axis=1) for k in range(directions.shape[1])]
    residual = observations["ln_p"].to_numpy() - (terms * mean[curve]).sum(axis=1)
    solution = solve(
        np.column_stack([effects, *design, residual]),
        noise,
        np.searchsorted(observations["group"], np.arange(len(groups) + 1)),
        np.searchsorted(groups["curve"], np.arange(len(table) + 1)),
        (groups["kind"] == "series").to_numpy(dtype=bool),
        groups["doubt"].to_numpy(dtype=float),
    )
    groups = groups.assign(**{name: getattr(solution, name) for name in _GROUP_RESULTS})
    groups["faulty"] = groups["state"] >= FIRST_FAULTY_STATE
    sound = ~groups["faulty"] & (groups["kind"] != "critical")
    groups["witnesses"] = sound.groupby(groups["curve"]).transform("sum") - sound
    return Curves(
        table,
        mean + np.einsum("nk,nki->ni", solution.parameters, directions),
        np.einsum("nki,nkl,nlj->nij", directions, solution.covariance, directions),
        groups,
        observations.assign(**{name: getattr(solution, name) for name in _OBSERVATION_RESULTS}),
    )
