"""What `vaporbase fit` prints."""

import pandas as pd

from transforms.ingest.text.conventions import Convention
from warehouse.render.terminal import print_frame

_TABLE_DIGITS = {"t_min_k": 2, "t_max_k": 2, "mean_abs_pct": 2, "max_abs_pct": 2}


def print_fits(fits: pd.DataFrame, convention: Convention, format: str) -> None:
    a, b, c = convention.from_si(*(fits[name].to_numpy() for name in "abc"))
    fits = fits.assign(a=a, b=b, c=c)
    if format != "table":
        print_frame(fits.assign(equation=str(convention)), format)
        return
    usual = {"phase": ["liquid"], "basis": ["measured", "compiled"]}
    obvious = [name for name, values in usual.items() if fits[name].isin(values).all()]
    print(f"{convention}\n")
    print_frame(fits.drop(columns=["compound_id", "cas", "mean_abs_log10", *obvious]).round(_TABLE_DIGITS))
