"""The liquid properties that `vaporbase estimate` prints."""

import pandas as pd

from transforms.evaluation.liquid_estimates import estimate_liquid
from transforms.evaluation.liquids import Tables
from warehouse.render.terminal import print_frame


def print_liquid(tables: Tables, compound_id: str, temperature_k: float) -> None:
    rows = estimate_liquid(tables, compound_id, temperature_k)
    # Antoine constants need all their digits; no estimate has more than four.
    digits = rows["property"].str.startswith("antoine_").map({True: 7, False: 4})
    rows["value"] = [float(f"{value:.{n}g}") for value, n in zip(rows["value"], digits, strict=True)]
    print(f"\nSaturated liquid at {temperature_k:g} K")
    _print_estimates(rows[rows["antoine"].isna()])
    _print_comparison(rows[rows["antoine"].notna()])


def _print_estimates(rows: pd.DataFrame) -> None:
    print("* marks the value to use: a handbook's, else the curve's, else the best estimate.")
    print("Errors are medians at this T/Tc and in this family, with refits held out.\n")
    shown = rows.assign(method=rows["method"] + rows["best"].map({True: " *", False: ""}))
    shown[["error, %", "family, %"]] = rows[["error_pct", "family_error_pct"]].round(1)
    columns = ["property", "method", "value", "unit", "error, %", "family, %", "inputs", "note"]
    print_frame(shown[columns].dropna(axis="columns", how="all"))


def _print_comparison(rows: pd.DataFrame) -> None:
    if rows.empty:
        print("\nIt has no Antoine constants to compare.")
        return
    is_constant = rows["property"].str.startswith("antoine_")
    sources = rows[is_constant].drop_duplicates("antoine").set_index("antoine")["method"]
    rows = rows.assign(method=rows["method"].mask(is_constant, ""))
    keys = ["property", "method", "unit"]
    values = rows.pivot(index=keys, columns="antoine", values="value")[sources.index].dropna(how="all")
    print("\nWith Tb, Tc and Pc taken from each set of Antoine constants, log10(P/Pa) = a - b/(T/K + c)")
    print("; ".join(f"{name}: {source}" for name, source in sources.items()), end="\n\n")
    print_frame(rows[keys].drop_duplicates().merge(values.reset_index()))
