"""Rewrites published tables in random units and conventions, removes the labels, and reads them again.

The tables are ChemSep's and the VDI Heat Atlas's, neither of which is among the reader's references.
A tenth of the rows get a fault. Usage: python -m benchmarks.curation.inference [TABLES]
"""

import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from schemas.config import Config
from schemas.errors import InputError
from schemas.records import Records
from transforms.common.equations import ln_pressure
from transforms.ingest.builtin.tables import chemicals_file
from transforms.ingest.files import read_file
from transforms.ingest.inference.references import known_curves, known_values

# Written out here, so that the reader's own conversions are tested too.
PRESSURES = {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "mbar": 100, "bar": 1e5, "atm": 101325, "mmHg": 101325 / 760}
PRESSURES |= {"psia": 6894.757293168, "kgf/cm2": 98066.5}
SCALES = {"K": (1, 0), "C": (1, 273.15), "F": (5 / 9, 459.67 * 5 / 9), "R": (5 / 9, 0)}
VOLUMES = {"m3/mol": 1, "cm3/mol": 1e-6, "L/mol": 1e-3}
SIZES = (1, 2, 3, 5, 10, 10, 10, 20, 40)
FAULTY_SHARE = 0.1

Random = np.random.Generator
Rewritten = tuple[pd.DataFrame, pd.DataFrame]
"""The table as it is written, and the stored values that each of its rows should give."""


@cache
def _chemsep() -> Records:
    return read_file(chemicals_file("Misc/ChemSep8.32.xml"), Config())[0].records


@cache
def _vdi() -> pd.DataFrame:
    path = chemicals_file("Vapor Pressure/VDI PPDS Boiling temperatures at different pressures.tsv")
    names = {"CAS": "reported_cas", "Chemical": "reported_name", "Tc": "tc_k", "Pc": "pc_pa", "Tm": "t_min_k"}
    rows = pd.read_csv(path, sep="\t").rename(columns=names | {x: x.lower() for x in "ABCD"})
    return rows.assign(equation="wagner_255", t_max_k=rows["tc_k"]).dropna(subset="t_min_k")


@cache
def _known() -> set[str]:
    return set(known_curves()["cas"].tolist()) & set(known_values("pc")["cas"].tolist())


def _sample(rows: pd.DataFrame, count: int, random: Random) -> pd.DataFrame:
    """Of compounds that the reader knows."""
    rows = rows[rows["reported_cas"].map(_known().__contains__).astype(bool)].drop_duplicates("reported_cas")
    return rows.iloc[random.choice(len(rows), count, replace=False)].reset_index(drop=True)


def _pick(options: dict, random: Random) -> float:
    return options[random.choice(list(options))]


def _in_scale(kelvin: pd.Series, random: Random) -> pd.Series:
    step, zero = SCALES[random.choice(list(SCALES))]
    return (kelvin - zero) / step


def _named(rows: pd.DataFrame, random: Random, **columns: pd.Series) -> pd.DataFrame:
    identifier = "name" if random.random() < 0.5 else "cas"
    return pd.DataFrame({identifier: rows[f"reported_{identifier}"], **columns})


def constants(count: int, random: Random) -> Rewritten:
    wide = _chemsep().constants.pivot_table("value", ["reported_name", "reported_cas"], "property")
    rows = _sample(wide[["tb", "tc", "pc", "vc"]].dropna().reset_index(), count, random)
    written = {name: _in_scale(rows[name], random) for name in ("tb", "tc")}
    written |= {"pc": rows["pc"] / _pick(PRESSURES, random), "vc": rows["vc"] / _pick(VOLUMES, random)}
    return _named(rows, random, **written), rows[list(written)]


def antoine(count: int, random: Random) -> Rewritten:
    rows = _sample(_chemsep().correlations.query("equation == 'antoine'"), count, random)
    scale = random.choice(list(SCALES))
    (step, zero), base = SCALES[scale], random.choice([1, np.log(10)])
    a = (rows["a"] - np.log10(_pick(PRESSURES, random))) * base
    b, c = (
        rows["b"] * base / step * random.choice([1, -1]),
        (rows["c"] + zero) / step * random.choice([1, -1]),
    )
    # A range is in the equation's scale or in K, and one of a metric equation may be in °C.
    step, zero = SCALES[random.choice([scale, "K", "C" if scale == "K" else scale])]
    low, high = ((rows[end] - zero) / step for end in ("t_min_k", "t_max_k"))
    return _named(rows, random, A=a, B=b, C=c, Tmin=low, Tmax=high), rows[
        ["a", "b", "c", "t_min_k", "t_max_k"]
    ]


def dippr(count: int, random: Random) -> Rewritten:
    rows = _sample(_chemsep().correlations.query("equation == 'dippr101'"), count, random)
    a = rows["a"] - np.log(_pick(PRESSURES, random))
    if random.random() < 0.5:
        return _named(rows, random, A=a, **{x.upper(): rows[x] for x in "bcde"}), rows[list("abcde")]
    seven = rows.assign(c=0.0, d=0.0, e=rows["c"], f=rows["d"], g=rows["e"])[list("abcdefg")]
    return _named(rows, random, C1=a, **{f"C{n}": seven[x] for n, x in enumerate("bcdefg", 2)}), seven


def wagner(count: int, random: Random) -> Rewritten:
    rows = _sample(_vdi(), count, random)
    written = {x.upper(): rows[x] for x in "abcd"}
    written |= {"Tc": _in_scale(rows["tc_k"], random), "Pc": rows["pc_pa"] / _pick(PRESSURES, random)}
    return _named(rows, random, **written), rows[[*"abcd", "tc_k", "pc_pa", "equation"]]


def points(count: int, random: Random) -> Rewritten:
    """Five of each compound, with an error of 1 % in each and of 0.5 % in all."""
    rows = _sample(_vdi(), count, random)
    rows = rows.assign(bias=random.normal(0, 0.005, count)).loc[rows.index.repeat(5)].reset_index(drop=True)
    kelvin = np.maximum(rows["t_min_k"], rows["tc_k"] * random.uniform(0.5, 0.9, len(rows)))
    pascals = pd.Series(np.exp(ln_pressure(rows, kelvin) + random.normal(rows["bias"], 0.01)))
    table = _named(rows, random, T=_in_scale(kelvin, random), P=pascals / _pick(PRESSURES, random))
    return table, pd.DataFrame({"temperature_k": kelvin, "pressure_pa": pascals})


KINDS: tuple[Callable[[int, Random], Rewritten], ...] = (constants, antoine, dippr, wagner, points)


def _with_faults(table: pd.DataFrame, random: Random) -> tuple[pd.DataFrame, np.ndarray]:
    """A slipped decimal point, a lost sign, a shift by 273.15, or another row's compound."""
    count = int(FAULTY_SHARE * len(table) + random.random())
    faulty, table = random.choice(len(table), count, replace=False), table.copy()
    for row in faulty:
        column = random.integers(table.shape[1])
        value = table.iat[row, column]
        table.iat[row, column] = (
            table.iat[random.integers(len(table)), 0]
            if column == 0
            else random.choice([value * 10, value / 10, -value, value + 273.15])
        )
    return table, faulty


def trial(seed: int, folder: Path) -> dict[str, object]:
    """The outcome is `read`, `refused` if any sound row is left out, or `misread`."""
    random = np.random.default_rng(seed)
    kind, count = KINDS[seed % len(KINDS)], int(random.choice(SIZES))
    table, expected = kind(count, random)
    table, faulty = _with_faults(table, random)
    table.to_csv(folder / "table.csv", index=False)
    about: dict[str, object] = {"seed": seed, "kind": kind.__name__, "compounds": count}
    try:
        records = read_file(folder / "table.csv", Config())[0].records
    except InputError:
        return about | {"outcome": "refused"}
    if kind is constants:
        found = records.constants.pivot(index="source_row", columns="property", values="value")
    else:
        found = (records.points if kind is points else records.correlations).set_index("source_row")
    expected = expected.drop(index=faulty)
    found = found.set_axis(found.index - 2).reindex(index=expected.index, columns=expected.columns)
    numbers = expected.select_dtypes("number").columns
    is_right = found == expected
    is_right[numbers] = np.isclose(found[numbers].astype(float), expected[numbers], rtol=1e-6, atol=1e-9)
    if (found.notna() & ~is_right).any(axis=None):
        return about | {"outcome": "misread"}
    return about | {"outcome": "read" if is_right.all(axis=None) else "refused"}


def trials(seeds: range) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        return pd.DataFrame([trial(seed, Path(folder)) for seed in seeds])


if __name__ == "__main__":
    # The tests have the seeds below 1,000.
    results = trials(range(1_000, 1_000 + int(sys.argv[1] if len(sys.argv) > 1 else 300)))
    size = results["compounds"].map(lambda count: "ten or more" if count >= 10 else "one to five")
    print(pd.crosstab([size, results["kind"]], results["outcome"], margins=True))
    print(
        results[
            (results["outcome"] == "misread")
            | ((results["outcome"] != "read") & (results["compounds"] >= 10))
        ]
    )
