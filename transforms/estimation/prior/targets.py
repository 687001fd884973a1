"""What each compound's own records fix of its traits: the values that the prior learns from."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from transforms.saturation.constant_evidence import MELTING
from transforms.saturation.evidence import CURVE_KINDS, PRESSURE_KINDS
from transforms.saturation.joint import Estimate
from transforms.saturation.left_out import sum_sites
from transforms.saturation.model import N_PARAMETERS
from transforms.saturation.posterior import linearized
from transforms.saturation.traits import TRAITS, trait_values


class Lesson(NamedTuple):
    """A compound teaches a trait if it has a sound record of each set of kinds in `needs`, and these fix the
    trait within `vaguest`. The priors of the traits in `aided_by` may carry the records to the trait."""

    needs: tuple[tuple[str, ...], ...]
    vaguest: float
    aided_by: tuple[str, ...] = ()


_SHAPE, _FUSION = ("slope", "curvature", "pc"), ("tm", "fusion_entropy")
LESSONS = {
    "volatility": Lesson((PRESSURE_KINDS,), 0.035, (*_SHAPE, *_FUSION)),
    "slope": Lesson((PRESSURE_KINDS,), 0.06, ("curvature", "pc", *_FUSION)),
    "curvature": Lesson((CURVE_KINDS,), 0.15),
    "pc": Lesson((("pc",),), 0.1),
    "tb_over_tc": Lesson((("tc",), PRESSURE_KINDS), 0.02, _SHAPE),
    "vc": Lesson((("vc",),), 0.1),
    "zc": Lesson((("tc",), ("pc",), ("vc",)), 0.1, _SHAPE),
    "tm": Lesson((MELTING,), 0.03),
    "fusion_entropy": Lesson((MELTING, ("hfus", "hsub", *CURVE_KINDS)), 0.25, ("curvature", "pc")),
}


def trait_targets(estimate: Estimate) -> pd.DataFrame:
    """Rows of compound_id, trait, value and sd. Neither an estimate nor a faulty record teaches anything."""
    groups, n = estimate.groups, len(estimate.parameters)
    is_critical = groups["kind"].isin(["tc", "pc", "vc"])
    teaches = (groups["trait"] < 0) & ~groups["faulty"] & (groups["origin"] != "estimated")
    teaches &= ~is_critical | (groups["grade"] == "measured")
    sites = np.flatnonzero(teaches.to_numpy()[estimate.site_groups])
    precision, pull = sum_sites(estimate, sites, estimate.site_compounds[sites], n)
    base, base_sd = estimate.prior.base()
    precision += np.eye(N_PARAMETERS) / base_sd[:, None, :] ** 2
    pull += (base - estimate.parameters) / base_sd**2
    values, gradients = linearized(trait_values, estimate.nearby)
    sound, names, found = groups.loc[teaches, ["compound", "kind"]], list(TRAITS), []
    for name, lesson in LESSONS.items():
        rows = np.arange(n)
        for kinds in lesson.needs:
            rows = np.intersect1d(rows, sound["compound"][sound["kind"].isin(kinds)])
        aids = np.ix_(rows, np.array([names.index(aid) for aid in lesson.aided_by], dtype=int))
        aid_rows = gradients[aids] / estimate.prior.sd[aids][:, :, None]
        aid_residuals = (estimate.prior.mean[aids] - values[aids]) / estimate.prior.sd[aids]
        gradient = gradients[rows, names.index(name)]
        gain = np.linalg.solve(
            precision[rows] + aid_rows.transpose(0, 2, 1) @ aid_rows, gradient[:, :, None]
        )[:, :, 0]
        shift = (gain * (pull[rows] + (aid_rows * aid_residuals[:, :, None]).sum(axis=1))).sum(axis=1)
        taught = pd.DataFrame(
            {
                "compound_id": estimate.compound_ids[rows],
                "trait": name,
                "value": values[rows, names.index(name)] + shift,
                "sd": np.sqrt((gain * gradient).sum(axis=1).clip(0)),
            }
        )
        found.append(taught[taught["sd"].between(1e-9, lesson.vaguest) & np.isfinite(taught["value"])])
    return pd.concat(found, ignore_index=True).astype({"compound_id": "str", "trait": "str"})
