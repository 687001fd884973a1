"""How the fitted Antoine constants vary with the boiling point, the family and the chain length."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import siegelslopes

from transforms.chemistry.homologs import homologous_series
from warehouse.diff.rows import Tables
from warehouse.report.plots import Axis, scatter

_FEWEST_IN_FAMILY = 8
_FEWEST_IN_SERIES = 5
_MOST_FAMILIES = 20
_MOST_SERIES = 12
_MOST_CARBONS = 30
_MOST_FOR_LINE = 1500
# Tables in °C print a C of zero as 273 or 273.2.
_ZERO_C_K = 0.5


def antoine_trends(tables: Tables) -> dict[str, Any]:
    compounds = tables["compounds"].query("family != 'unknown'")
    fits = _comparable_fits(tables).merge(compounds[["compound_id", "family"]])
    boiling = tables["recommended_constants"].query("tb_origin != 'estimated'")[["compound_id", "tb_k"]]
    recommended = tables["recommended_antoine"].query("phase == 'liquid' and pressure_range == 'normal'")
    members = homologous_series(compounds.merge(recommended[["compound_id"]]))
    members = members.query(f"carbons <= {_MOST_CARBONS}").merge(compounds[["compound_id", "name", "family"]])
    marquardt = tables["antoine_fits"].query("method == 'marquardt'")
    return {
        "families": _by_family(fits.merge(boiling.dropna())),
        "series": _along_series(members.merge(recommended), marquardt[["compound_id", "b", "c"]]),
    }


def _comparable_fits(tables: Tables) -> pd.DataFrame:
    """B and C trade off, so a fit that follows a two-constant equation has a B of another kind."""
    fits = tables["antoine_fits"].query("method == 'ga' and basis != 'estimated'")
    two_constant = tables["vapor_pressure_correlations"].query(
        f"equation == 'antoine' and phase == 'liquid' and status == 'accepted' and abs(c) < {_ZERO_C_K}"
    )
    copied = fits["compound_id"].isin(two_constant["compound_id"].tolist()) & (fits["basis"] == "correlation")
    return fits[~copied]


def _by_family(fits: pd.DataFrame) -> dict[str, Any] | None:
    sizes = fits["family"].value_counts()
    families = sorted(sizes[sizes >= _FEWEST_IN_FAMILY].head(_MOST_FAMILIES).index)
    if not families or fits["tb_k"].nunique() < 2:
        return None
    sample = fits.iloc[:: 1 + len(fits) // _MOST_FOR_LINE]
    slope, intercept = siegelslopes(sample["b"], sample["tb_k"])
    x, y = Axis.around("Tb, K", fits["tb_k"], trim_pct=2.5), Axis.around("B, K", fits["b"], trim_pct=2.5)
    ends = np.linspace(x.low, x.high, 20)
    excess = 100 * (fits["b"] / (slope * fits["tb_k"] + intercept) - 1)
    panels = []
    for family in families:
        own = fits["family"] == family
        dots = {"faint": (sample["tb_k"], sample["b"]), "s0": (fits["tb_k"][own], fits["b"][own])}
        plot = scatter(x, y, dots, {"guide": (ends, slope * ends + intercept)})
        panels.append(
            {"family": family, "n": int(own.sum()), "excess_pct": excess[own].median(), "plot": plot}
        )
    panels.sort(key=lambda panel: -panel["excess_pct"])
    return {"n": len(fits), "slope": float(slope), "intercept": float(intercept), "panels": panels}


def _along_series(fits: pd.DataFrame, marquardt: pd.DataFrame) -> list[dict[str, Any]]:
    """The recommended b and c along each family's longest series, beside Marquardt's fits to the data."""
    sizes = fits.groupby(["family", "series"]).size().sort_values(ascending=False, kind="stable")
    longest = sizes[sizes >= _FEWEST_IN_SERIES].reset_index().drop_duplicates("family").head(_MOST_SERIES)
    fits = fits.merge(longest[["family", "series"]]).sort_values(["family", "carbons"])
    fits = fits.merge(marquardt, on="compound_id", how="left", suffixes=("", "_marquardt"))
    carbons = Axis.around("carbon atoms", fits["carbons"])
    axes = {
        name: Axis.around(f"{name.upper()}, K", fits[[name, f"{name}_marquardt"]], trim_pct=1)
        for name in ("b", "c")
    }
    panels = []
    for family, members in fits.groupby("family"):
        plots = []
        for name, axis in axes.items():
            ours = {"s0": (members["carbons"], members[name])}
            theirs = {"s1": (members["carbons"], members[f"{name}_marquardt"])}
            plots.append(scatter(carbons, axis, theirs | ours, ours))
        first, last = members["name"].iloc[[0, -1]]
        panels.append({"family": family, "first": first, "last": last, "plots": plots})
    return panels
