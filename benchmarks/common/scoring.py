"""Scores of predicted pressures. No answer is a miss wherever a share of all points is given."""

import numpy as np
import pandas as pd

_TAIL = 0.05


def accuracy(predicted: pd.Series, measured: pd.Series) -> dict[str, float]:
    ratio = predicted / measured
    decades = np.log10(ratio[ratio > 0])
    shares = {
        "answered": ratio.notna(),
        "within 1 %": ratio.between(0.99, 1.01),
        "within 5 %": ratio.between(0.95, 1.05),
        "within 20 %": ratio.between(0.8, 1.2),
        "within x2": ratio.between(0.5, 2),
        "answered, off by more": ratio.notna() & ~ratio.between(0.5, 2),
    }
    return {name: 100 * share.mean() for name, share in shares.items()} | {
        "median error, decades": decades.abs().median(),
        "RMSE, decades": np.sqrt((decades**2).mean()),
        "bias, decades": decades.median(),
    }


def bands(answers: pd.DataFrame, measured: pd.Series) -> dict[str, float]:
    """Of the answered rows. Gneiting and Raftery's interval score adds 40 times each miss to the width."""
    rows = answers["pressure_pa"].notna()
    low, high, truth = (np.log10(each[rows]) for each in (answers["lower_pa"], answers["upper_pa"], measured))
    miss = (low - truth).clip(0) + (truth - high).clip(0)
    return {
        "covered": 100 * (miss == 0).mean(),
        "median band, decades": (high - low).median(),
        "interval score, decades": (high - low + 2 / _TAIL * miss).mean(),
    }


def scores(rows: pd.DataFrame) -> pd.Series:
    """For `predict`'s answers beside `measured_pa`."""
    measured = rows["measured_pa"]
    return pd.Series({"points": len(rows)} | accuracy(rows["pressure_pa"], measured) | bands(rows, measured))


def show(title: str, columns: pd.DataFrame | dict[str, pd.Series]) -> None:
    print(f"\n{title}\n{pd.DataFrame(columns).round(2).to_string(na_rep='')}", flush=True)
