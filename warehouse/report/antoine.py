"""How the fitted Antoine constants vary with the boiling point, the family and the chain length."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import siegelslopes

from transforms.curation.homologs import homologous_series
from warehouse.diff.causes import Tables
from warehouse.report.plots import Axis, scatter

_FEWEST_IN_FAMILY = 8
_FEWEST_IN_SERIES = 5
_MOST_FAMILIES = 20
_MOST_SERIES = 8
_MOST_FOR_LINE = 1500
_SERIES_PLOT = (520, 280)


def antoine_trends(tables: Tables) -> dict[str, Any]:
    fits = tables["antoine_fits"].query("method == 'ga' and basis != 'estimated'")
    boiling = tables["recommended_constants"].query("tb_origin != 'estimated'")[["compound_id", "tb_k"]]
    compounds = tables["compounds"]
    # Where c was held at the physical value, b follows from Tb by construction and shows nothing.
    free = fits[~fits["c_held"]]
    with_family = free.merge(boiling.dropna()).merge(compounds[["compound_id", "family"]].dropna())
    members = homologous_series(compounds[compounds["compound_id"].isin(free["compound_id"].tolist())])
    return {"families": _by_family(with_family), "series": _along_series(free.merge(members))}


def _by_family(fits: pd.DataFrame) -> dict[str, Any] | None:
    sizes = fits["family"].value_counts()
    families = sorted(sizes[sizes >= _FEWEST_IN_FAMILY].head(_MOST_FAMILIES).index)
    if not families or fits["tb_k"].nunique() < 2:
        return None
    sample = fits.iloc[:: 1 + len(fits) // _MOST_FOR_LINE]
    slope, intercept = siegelslopes(sample["b"], sample["tb_k"])
    x, y = Axis.around("Tb, K", fits["tb_k"], trim_pct=1.5), Axis.around("B, K", fits["b"], trim_pct=1.5)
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


def _along_series(fits: pd.DataFrame) -> dict[str, Any] | None:
    sizes = fits["series"].value_counts()
    names = sizes[sizes >= _FEWEST_IN_SERIES].head(_MOST_SERIES).index.tolist()
    if not names:
        return None
    fits = fits[fits["series"].isin(names)].sort_values("carbons")
    members = [fits[fits["series"] == name] for name in names]
    carbons = Axis.around("carbon atoms", fits["carbons"], trim_pct=1)
    plots = []
    for column in ("b", "c"):
        points = {f"s{i}": (rows["carbons"], rows[column]) for i, rows in enumerate(members)}
        y = Axis.around(f"{column.upper()}, K", fits[column], trim_pct=1)
        plots.append(scatter(carbons, y, points, points, _SERIES_PLOT))
    return {"names": names, "plots": plots}
