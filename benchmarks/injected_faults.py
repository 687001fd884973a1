"""Injects slips into the ThermoML points, builds, and counts what is rejected."""

import numpy as np
import pandas as pd

from benchmarks.thermoml import PRESSURE, SOURCE_ID, build_with, folder_argument, read_points
from schemas.vocabulary import MMHG_PA
from warehouse.store.connection import BuildTables

SEED = 7
POINT_SHARE, DATASET_SHARE = 0.02, 0.08
# Pa, MPa, bar and mmHg in a column of kPa, and the reverse of the last two.
UNIT_FACTORS = (1e3, 1e-3, 1e-2, 1e3 / MMHG_PA, 1e2, MMHG_PA / 1e3)
# A dataset is caught if this share of its points is rejected.
CAUGHT = 0.9


def with_faults(points: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The points with `dataset`, `fault` (unit, slip or none) and the `factor` that was applied."""
    random = np.random.default_rng(seed)
    dataset = points.groupby(["InChI", "DOI"]).ngroup().to_numpy()
    in_unit = (random.random(dataset.max() + 1) < DATASET_SHARE)[dataset]
    slipped = (random.random(len(points)) < POINT_SHARE) & ~in_unit
    factors = [random.choice(UNIT_FACTORS, dataset.max() + 1)[dataset], random.choice([10, 0.1], len(points))]
    factor = np.select([in_unit, slipped], factors, 1.0)
    fault = np.select([in_unit, slipped], ["unit", "slip"], "none")
    return points.assign(**{PRESSURE: points[PRESSURE] * factor}, dataset=dataset, fault=fault, factor=factor)


def judged(faulty: pd.DataFrame, tables: BuildTables) -> pd.DataFrame:
    """Adds `rejected`, and `evidence`: what else the build knows of the compound's liquid."""
    points, equations, constants = (
        tables[name] for name in ("vapor_pressure_points", "vapor_pressure_correlations", "constants")
    )
    ours = points[points["source_id"] == SOURCE_ID].set_index("source_row").reindex(faulty.index + 2)
    rows = faulty.assign(compound_id=ours["compound_id"].array, rejected=(ours["status"] != "accepted").array)
    curves = pd.concat([points[points["source_id"] != SOURCE_ID], equations]).query("phase == 'liquid'")
    has_curve = rows["compound_id"].isin(
        [*curves["compound_id"], *rows["compound_id"][rows["fault"] != "unit"]]
    )
    has_tb = rows["compound_id"].isin(constants["compound_id"][constants["property"] == "tb"])
    return rows.assign(
        evidence=np.select([has_curve, has_tb], ["other curves", "only a boiling point"], "nothing")
    )


def report(rows: pd.DataFrame) -> None:
    for fault, title in (("slip", "Tenfold slips"), ("none", "Untouched points")):
        _print_share(title, rows["rejected"][rows["fault"] == fault])
    datasets = rows[rows["fault"] == "unit"].groupby(["evidence", "dataset"])["rejected"].mean() >= CAUGHT
    for evidence, caught in datasets.groupby("evidence"):
        _print_share(f"Datasets in a wrong unit, beside {evidence}", caught)
    _print_share("Datasets in a wrong unit, beside any evidence", datasets.drop("nothing", errors="ignore"))


def _print_share(title: str, rejected: pd.Series) -> None:
    print(f"{title}: {100 * rejected.mean():.1f} % of {len(rejected):,} rejected")


def main() -> None:
    points = read_points()
    faulty = with_faults(points, SEED)
    report(judged(faulty, build_with(faulty[points.columns], folder_argument(__doc__))))


if __name__ == "__main__":
    main()
