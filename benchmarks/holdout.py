"""Holds out whole papers from the ThermoML points, and predicts them beside thermo's default.

Five full builds, each without a fifth of the DOIs. Every held-out point is scored as it stands, and no answer
is a miss. The curves' error model was tuned on the compounds whose InChI has an even CRC-32.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.thermoml import PRESSURE, TEMPERATURE, build_with, folder_argument, hashed, read_points
from transforms.ingest.config import load_config
from transforms.ingest.files import read_queries
from warehouse.query.prediction import answer_queries

FOLDS = 5


def thermo_pressures(points: pd.DataFrame) -> pd.Series:
    """`VaporPressure` with the constants and the method that thermo itself would choose."""
    from chemicals import Pc, Tb, Tc, omega
    from thermo import VaporPressure

    found = pd.Series(np.nan, index=points.index)
    for inchi, rows in points.groupby("InChI"):
        if cas := _cas_number(inchi, rows["name"].iloc[0]):
            curve = VaporPressure(CASRN=cas, Tb=Tb(cas), Tc=Tc(cas), Pc=Pc(cas), omega=omega(cas))
            found[rows.index] = [curve(kelvin) or np.nan for kelvin in rows[TEMPERATURE]]
    return found


def _cas_number(*identifiers: str) -> str | None:
    from chemicals.identifiers import search_chemical

    for identifier in identifiers:
        try:
            return str(search_chemical(identifier).CASs)
        except ValueError:
            continue
    return None


def held_out_answers(points: pd.DataFrame, folder: Path) -> pd.DataFrame:
    folds, parts = hashed(points["DOI"], FOLDS), []
    for fold in range(FOLDS):
        training, test = points[folds != fold], points[folds == fold]
        tables = build_with(training, folder)
        test[["name", "InChI", TEMPERATURE]].to_csv(folder / "queries.csv", index=False)
        queries = read_queries(folder / "queries.csv", load_config(folder / "vaporbase.toml"))
        answers = answer_queries(queries, tables, {}).set_axis(test.index)
        parts.append(answers.assign(fold=fold, trained=test["InChI"].isin(training["InChI"])))
    return pd.concat(parts).sort_index()


def scores(rows: pd.DataFrame) -> pd.Series:
    measured, shares = rows[PRESSURE] * 1e3, {}
    for name, column in (("vaporbase", "pressure_pa"), ("thermo", "thermo_pa")):
        ratio = rows[column] / measured
        shares[f"{name}: answered"] = ratio.notna().mean()
        shares[f"{name}: within 1 %"] = ratio.between(0.99, 1.01).mean()
        shares[f"{name}: within 5 %"] = ratio.between(0.95, 1.05).mean()
        shares[f"{name}: within a factor of 2"] = ratio.between(0.5, 2).mean()
        shares[f"{name}: off by more, or no answer"] = 1 - ratio.between(0.5, 2).mean()
    covered = measured.between(rows["lower_pa"], rows["upper_pa"])
    shares["95 % interval covers, of all"] = covered.mean()
    shares["95 % interval covers, of answered"] = covered[rows["pressure_pa"].notna()].mean()
    return pd.Series({"points": len(rows)} | {name: 100 * share for name, share in shares.items()})


def main() -> None:
    points, folder = read_points(), folder_argument(__doc__)
    with warnings.catch_warnings(action="ignore"):
        thermo = thermo_pressures(points)
    rows = points.join(held_out_answers(points, folder)).assign(thermo_pa=thermo)
    rows.to_parquet(folder / "held_out.parquet")
    untuned = rows[hashed(rows["InChI"], 2) == 1]
    for title, part in (("All compounds", rows), ("The half of the compounds that tuned nothing", untuned)):
        columns = {
            "with training points": part[part["trained"]],
            "without": part[~part["trained"]],
            "all": part,
        }
        print(f"\n{title}, in %")
        print(pd.DataFrame({name: scores(theirs) for name, theirs in columns.items()}).round(1))
    print("\nCompounds with training points, by fold, in %")
    print(rows[rows["trained"]].groupby("fold").apply(scores).T.round(1))


if __name__ == "__main__":
    main()
