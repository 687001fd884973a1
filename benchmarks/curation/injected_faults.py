"""Injects known faults into a build's records, screens them, and counts what is found and rightly repaired.

The prior of a compound never saw that compound's records, so it need not be learned again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from benchmarks.common.thermoml import PRESSURE, SOURCE_ID, build_of, build_parser, read_points
from schemas.records import Records
from schemas.vocabulary import MMHG_PA, ZERO_CELSIUS_K
from transforms.common.equations import LN10, ln_pressure
from transforms.consensus.provenance.critical import critical_verdicts
from transforms.consensus.stage import traced
from transforms.saturation.curve_evidence import SERIES_KEY, sample_temperatures
from transforms.screening.stage import screen_compounds
from warehouse.store.connection import BuildTables

SEED = 7
POINT_SHARE, DATASET_SHARE = 0.02, 0.08
# Pa, MPa, bar and mmHg in a column of kPa, and the reverse of the last two.
UNIT_FACTORS = (1e3, 1e-3, 1e-2, 1e3 / MMHG_PA, 1e2, MMHG_PA / 1e3)
LARGE_FACTORS = (1e2, 1e-2, 1e3, 1e-3)
# A dataset is caught if this share of its points is.
CAUGHT = 0.9
SLIPPED_COMPOUNDS = 1500
# A suggestion is right if it restores a constant within 0.5 %, ω within 0.03, or a curve within 2 %.
RIGHT_CONSTANT, RIGHT_OMEGA, RIGHT_CURVE = 0.005, 0.03, 0.02
Random = np.random.Generator
Slip = Callable[[float, Random], float]


@dataclass(frozen=True)
class Bench:
    """A build's records as they were read, and the ids of those against which it found nothing."""

    tables: BuildTables
    records: Records
    sound: pd.Series

    @staticmethod
    def of(tables: BuildTables) -> "Bench":
        records = Records(*(tables[name] for name in Records().tables()))
        records = records.map(lambda frame: frame.assign(status="accepted"))
        every = records.stacked("record_id")["record_id"]
        return Bench(tables, records, every[~every.isin(tables["anomalies"]["record_id"])])

    def screened(self, records: Records, ids: pd.Series) -> pd.DataFrame:
        """The anomalies of these compounds, by record."""
        records, compounds = (
            traced(records, critical_verdicts(records)).of(ids.unique()),
            self.tables["compounds"],
        )
        priors = self.tables["structure_priors"], self.tables["prior_correlations"]
        found = screen_compounds(records, compounds[compounds["compound_id"].isin(ids)], *priors)
        return found.set_index("record_id")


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


def among_other_evidence(bench: Bench, seed: int) -> None:
    faulty, (points, equations, constants) = with_faults(read_points(), seed), bench.records.frames().values()
    is_ours = points["source_id"] == SOURCE_ID
    ours = points[is_ours].set_index("source_row").reindex(faulty.index + 2)
    rows = faulty.assign(compound_id=ours["compound_id"].array, record_id=ours["record_id"].array)
    factor = (
        points["record_id"].map(rows.dropna(subset="record_id").set_index("record_id")["factor"]).fillna(1.0)
    )
    altered = replace(bench.records, points=points.assign(pressure_pa=points["pressure_pa"] * factor))
    severity = rows["record_id"].map(bench.screened(altered, rows["compound_id"].dropna())["severity"])
    rows["rejected"] = (severity == "error") | rows["record_id"].isna()

    curves = pd.concat([points[~is_ours], equations]).query("phase == 'liquid'")
    has_curve = rows["compound_id"].isin(
        [*curves["compound_id"], *rows["compound_id"][rows["fault"] != "unit"]]
    )
    has_tb = rows["compound_id"].isin(constants["compound_id"][constants["property"] == "tb"])
    rows["evidence"] = np.select([has_curve, has_tb], ["other curves", "only a boiling point"], "nothing")
    for fault, title in (("slip", "Tenfold slips"), ("none", "Untouched points")):
        _print_share(f"{title}, rejected", rows["rejected"][rows["fault"] == fault])
    datasets = rows[rows["fault"] == "unit"].groupby(["evidence", "dataset"])["rejected"].mean() >= CAUGHT
    for evidence, caught in datasets.groupby("evidence"):
        _print_share(f"Datasets in a wrong unit, beside {evidence}, rejected", caught)
    _print_share(
        "Datasets in a wrong unit, beside any evidence, rejected", datasets.drop("nothing", errors="ignore")
    )


def without_other_evidence(bench: Bench, seed: int) -> None:
    """Leaves each compound one of its series and nothing else, and screens that as it is and far off."""
    points, random = bench.records.points, np.random.default_rng(seed)
    others = Records(points[points["source_id"] != SOURCE_ID], *list(bench.records.frames().values())[1:])
    has_handbook = others.stacked("compound_id")["compound_id"].unique()
    points = points[points["source_id"] == SOURCE_ID].assign(
        series=lambda own: own.groupby(SERIES_KEY).ngroup()
    )
    chosen = points.drop_duplicates("series").sample(frac=1, random_state=seed).drop_duplicates("compound_id")
    points = points[points["series"].isin(chosen["series"])]
    factor = random.choice(LARGE_FACTORS, points["series"].max() + 1)[points["series"]]
    is_new = ~chosen.set_index("series")["compound_id"].isin(has_handbook).sort_index()
    for title, scale in (("Lone series, 100 or 1,000 times off", factor), ("Lone series, untouched", 1.0)):
        alone = Records(points.assign(pressure_pa=points["pressure_pa"] * scale).drop(columns="series"))
        severity = points["record_id"].map(bench.screened(alone, points["compound_id"])["severity"])
        for verdict, severities in (("found", ["error", "warning"]), ("rejected", ["error"])):
            caught = severity.isin(severities).groupby(points["series"]).mean() >= CAUGHT
            _print_share(f"{title}, {verdict}", caught)
            _print_share("  of compounds that no built-in source has", caught[is_new])


def _swapped(value: float, random: Random) -> float:
    """Two of the first three digits change places."""
    mantissa, exponent = f"{abs(value):.7e}".split("e")
    digits, at = list(mantissa.replace(".", "")), int(random.integers(2))
    digits[at], digits[at + 1] = digits[at + 1], digits[at]
    return float(np.copysign(float(f"{digits[0]}.{''.join(digits[1:])}e{exponent}"), value))


def _decimal(value: float, random: Random) -> float:
    return float(value * random.choice([10, 0.1, 100, 0.01]))


def _slips_of_constant(row: dict) -> dict[str, Slip]:
    slips: dict[str, Slip] = {"decimal point": _decimal, "swapped digits": _swapped}
    if row["property"] in ("tb", "tc", "tm"):
        slips |= {"°C": lambda v, _: v - ZERO_CELSIUS_K, "K twice": lambda v, _: v + ZERO_CELSIUS_K}
    if row["property"] == "pc":
        slips["unit"] = lambda v, random: v * random.choice([1e-3, 1e-5, 1e-6, 1e3])
    if row["property"] == "omega":
        slips["sign"] = lambda v, _: -v
    # An error that is no known slip, so that any suggestion but the true value is wrong.
    return slips | {
        "no slip": lambda v, random: v * np.exp(random.choice([-1, 1]) * random.uniform(0.1, 1.2))
    }


def _slips_of_equation(row: dict, random: Random) -> Iterator[tuple[str, dict]]:
    """Of an Antoine equation, with the digits as its source prints them."""
    name = str(random.choice(["a", "b", "c"]))
    is_natural = str(row["reported_unit"]).startswith("ln")
    scale = LN10 if name != "c" and is_natural else 1.0
    yield "decimal point", {name: _decimal(row[name], random)}
    yield "swapped digits", {name: _swapped(row[name] * scale, random) / scale}
    yield "sign", {"c": -row["c"]}
    yield "unit", {"a": row["a"] - np.log10(random.choice([1e3, 1e5, MMHG_PA]))}
    yield "°C", {"c": row["c"] + ZERO_CELSIUS_K}
    yield (
        "K twice",
        {"c": row["c"] - ZERO_CELSIUS_K} | {end: row[end] + ZERO_CELSIUS_K for end in ("t_min_k", "t_max_k")},
    )
    other_base = 1 / LN10 if is_natural else LN10
    yield "logarithm", {"a": row["a"] * other_base, "b": row["b"] * other_base}
    yield "no slip", {name: row[name] * np.exp(random.choice([-1, 1]) * random.uniform(0.1, 0.7))}


def _one_per_compound(rows: pd.DataFrame, bench: Bench, seed: int) -> pd.DataFrame:
    rows = rows[rows["record_id"].isin(bench.sound)].sample(frac=1, random_state=seed)
    return rows.drop_duplicates("compound_id").head(SLIPPED_COMPOUNDS)


def _changed(frame: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame.drop(index=rows.index), rows[frame.columns]], ignore_index=True)


def slips_in_constants(bench: Bench, seed: int) -> pd.DataFrame:
    every, random = bench.records.constants, np.random.default_rng(seed)
    right = _one_per_compound(
        every[every["property"].isin(["tb", "tc", "pc", "vc", "omega", "tm"])], bench, seed
    )
    kinds, values = [], []
    for row in right.to_dict("records"):
        slips = _slips_of_constant(row)
        kinds.append(str(random.choice(list(slips))))
        values.append(slips[kinds[-1]](row["value"], random))
    wrong = right.assign(value=values)
    found = bench.screened(replace(bench.records, constants=_changed(every, wrong)), right["compound_id"])
    rows = right.assign(slip=kinds).join(found[["severity", "suggested_value"]], on="record_id")
    miss = (rows["suggested_value"].astype(float) - rows["value"]).abs()
    rows["right"] = miss <= (RIGHT_CONSTANT * rows["value"].abs()).mask(
        rows["property"] == "omega", RIGHT_OMEGA
    )
    return rows[wrong["value"] != right["value"]]


def slips_in_equations(bench: Bench, seed: int) -> pd.DataFrame:
    every, random = bench.records.correlations, np.random.default_rng(seed)
    right = _one_per_compound(every.query("equation == 'antoine' and t_min_k < t_max_k"), bench, seed)
    picked = []
    for row in right.to_dict("records"):
        slips = list(_slips_of_equation(row, random))
        kind, changes = slips[random.integers(len(slips))]
        picked.append(row | changes | {"slip": kind})
    wrong = pd.DataFrame(picked, index=right.index).astype(right.dtypes.to_dict())
    found = bench.screened(replace(bench.records, correlations=_changed(every, wrong)), right["compound_id"])
    rows = wrong.join(found[["severity", "suggested_field", "suggested_value"]], on="record_id")
    mended = rows.copy()
    for index, row in rows.dropna(subset="suggested_value").iterrows():
        for name, value in zip(
            row["suggested_field"].split(", "), row["suggested_value"].split(", "), strict=True
        ):
            mended.at[index, name] = float(value)
    grid = sample_temperatures(right)
    same_curve = np.abs(ln_pressure(mended, grid) - ln_pressure(right, grid)).max(axis=1) < RIGHT_CURVE
    rows["right"] = same_curve & np.isclose(mended["t_min_k"], right["t_min_k"])
    return rows[(wrong[["a", "b", "c"]] != right[["a", "b", "c"]]).any(axis=1)]


def report_slips(title: str, rows: pd.DataFrame) -> None:
    rows = rows.assign(
        found=rows["severity"].isin(["error", "warning"]), suggested=rows["suggested_value"].notna()
    )
    rows = rows.assign(right=rows["right"] & rows["suggested"], n=1)
    table = rows.groupby("slip")[["n", "found", "suggested", "right"]].sum()
    table.loc["all"] = table.sum()
    print(f"\n{title}\n{table.to_string()}")
    _print_share("Suggestions that are right", rows["right"][rows["suggested"]])


def _print_share(title: str, hits: pd.Series) -> None:
    print(f"{title}: {100 * hits.mean():.1f} % of {len(hits):,}")


def main() -> None:
    bench = Bench.of(build_of(build_parser(__doc__).parse_args().warehouse))
    among_other_evidence(bench, SEED)
    without_other_evidence(bench, SEED)
    report_slips("Slips in constants", slips_in_constants(bench, SEED))
    report_slips("Slips in Antoine equations", slips_in_equations(bench, SEED))


if __name__ == "__main__":
    main()
