"""What `vaporbase fit` prints."""

from typing import TYPE_CHECKING

import pandas as pd

from transforms.ingest.text.conventions import Convention
from vaporbase.api.fitting import in_convention
from warehouse.render.terminal import print_frame

if TYPE_CHECKING:
    from vaporbase.api.comparison import Comparison

_TWO_DECIMALS = (
    *("t_min_k", "t_max_k", "mean_abs_pct", "max_abs_pct"),
    *("residual_pct", "deviation_pct", "mean_deviation_pct"),
)
_UNCERTAINTIES = ["a_uncertainty", "b_uncertainty", "c_uncertainty"]
_SERIES_COLUMNS = ("name", "dataset", "phase", "method")


def print_fits(fits: pd.DataFrame, convention: Convention, format: str) -> None:
    fits = in_convention(fits, convention)
    if format != "table":
        print_frame(fits, format)
        return
    usual = {"phase": ["liquid"], "basis": ["measured", "compiled"]}
    obvious = [name for name, values in usual.items() if fits[name].isin(values).all()]
    print(f"{convention}\n")
    _print_rounded(fits.drop(columns=["compound_id", "cas", "mean_abs_log10", "equation", *obvious]))


def print_comparison(comparison: "Comparison", convention: Convention, format: str) -> None:
    """CSV and JSON hold all three tables, and a first column `table` tells their rows apart."""
    fits = in_convention(comparison.fits, convention)
    if format != "table":
        tables = {"fits": fits, "points": comparison.points, "literature": comparison.literature}
        rows = pd.concat({name: frame.astype(object) for name, frame in tables.items()}, names=["table"])
        print_frame(rows.reset_index("table"), format)
        return
    alike = ["compound_id", *(name for name in _SERIES_COLUMNS if name in fits and fits[name].nunique() == 1)]
    print_fits(comparison.fits.drop(columns=_UNCERTAINTIES), convention, format)
    print("\nHalf-widths of the constants' 95 % intervals. They are correlated, so keep all their digits.\n")
    widths = fits[_UNCERTAINTIES].map(lambda value: float(f"{value:.2g}"))
    print_frame(fits[[name for name in _SERIES_COLUMNS if name in fits and name not in alike]].join(widths))
    print("\nEach point's residual from the fit, and its deviation from the recommended curve\n")
    _print_rounded(comparison.points.drop(columns=alike).dropna(axis="columns", how="all"))
    if len(comparison.literature):
        print(
            "\nThe fit's deviation from each source, where their ranges overlap. Positive: yours is higher.\n"
        )
        _print_rounded(comparison.literature.drop(columns=alike))


def _print_rounded(frame: pd.DataFrame) -> None:
    print_frame(frame.assign(**{name: frame[name].round(2) + 0.0 for name in _TWO_DECIMALS if name in frame}))
