"""Scores the critical-point models of a build, and beside Biswas and others' graph neural network."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common.outside import outside_file
from benchmarks.common.relearning import Corpus
from schemas.records import Records
from transforms.chemistry.families import family_of
from transforms.chemistry.structures import from_smiles
from transforms.common.equations import ln_pressure
from transforms.consensus.source_errors import weighting_of
from transforms.recommend.constants import constant_of, interval_95
from transforms.recommend.stage import estimate_accepted
from transforms.saturation.traits import Prior
from warehouse.render.terminal import print_frame
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables

# The benchmark's column for each property, and its unit in SI.
_COLUMNS = {"tc": ("tc_k", 1.0), "pc": ("pc_bar", 1e5)}
_SKELETON = 14
_HIGHEST_PA = 3e5


def _read_benchmark() -> pd.DataFrame:
    rows = pd.read_csv(outside_file("critical_benchmark.csv"))
    structures = [from_smiles(smiles) for smiles in rows["smiles"]]
    return rows.assign(
        compound_id=[structure and structure.inchikey for structure in structures],
        smiles=[structure and structure.smiles for structure in structures],
    )


def _boiling_records(records: Records) -> Records:
    """Boiling points and low-pressure curves. Wider curves often end at Tc, and give it away."""
    equations = records.correlations[records.correlations["equation"] == "antoine"]
    is_low = ln_pressure(equations, equations["t_max_k"]) < np.log(_HIGHEST_PA)
    points = records.points[records.points["pressure_pa"] < _HIGHEST_PA]
    return Records(points, equations[is_low], records.constants[records.constants["property"] == "tb"])


def _held_out_estimates(split: pd.DataFrame, corpus: Corpus) -> pd.DataFrame:
    """With no trait of the split's compounds, or of their stereoisomers, in the prior's training."""
    targets, ids = corpus.surveyed["targets"], split["compound_id"].dropna().unique()
    is_held = targets["compound_id"].str[:_SKELETON].isin(split["compound_id"].str[:_SKELETON])
    learned = corpus.learned(targets[~is_held], only=ids)
    compounds = corpus.compounds[corpus.compounds["compound_id"].isin(ids)]
    prior, parts = Prior.of(compounds, learned["structure_priors"], learned["prior_correlations"]), []
    for given, records in (
        ("structure alone", Records()),
        ("with Tb", _boiling_records(corpus.records.of(ids))),
    ):
        found = estimate_accepted(records, prior, weighting_of(learned["source_errors"], {}))
        for name in _COLUMNS:
            x, sd = found.of(constant_of(name))
            width = interval_95(name, sd)
            columns = {"value": np.exp(x), "lower": np.exp(x - width), "upper": np.exp(x + width)}
            rows = pd.DataFrame(columns).assign(compound_id=found.compound_ids, property=name, given=given)
            parts.append(rows[prior.column(prior.learned, "volatility")])
    return split.merge(pd.concat(parts), on="compound_id")


def beside_network(corpus: Corpus) -> pd.DataFrame:
    benchmark = _read_benchmark()
    structures = benchmark[["compound_id", "smiles"]].dropna()
    corpus = corpus.with_compounds(structures.assign(family=structures["smiles"].map(family_of)))
    benchmark["part"] = np.where(benchmark["split"] == "external", "external", "five folds")
    estimates = pd.concat(_held_out_estimates(split, corpus) for _, split in benchmark.groupby("split"))
    return pd.DataFrame(
        {"part": part, "property": property, "given": given}
        | _score(rows, benchmark[benchmark["part"] == part], property)
        for (part, given), rows in estimates.groupby(["part", "given"])
        for property in _COLUMNS
    )


def _score(rows: pd.DataFrame, benchmark: pd.DataFrame, property: str) -> dict[str, float]:
    column, unit = _COLUMNS[property]
    rows = rows[(rows["property"] == property) & rows[column].notna()]
    truth = unit * rows[column]
    ours, theirs = (100 * (v / truth - 1).abs() for v in (rows["value"], unit * rows[f"gnn_{column}"]))
    inside = truth.between(rows["lower"], rows["upper"])
    return {
        "n": len(rows),
        "coverage_pct": 100 * len(rows) / benchmark[column].notna().sum(),
        "mean_pct": ours.mean(),
        "network_mean_pct": theirs.mean(),
        "median_pct": ours.median(),
        "network_median_pct": theirs.median(),
        "in_interval_pct": 100 * inside.mean(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-w", "--warehouse", type=Path, default=Path("vaporbase-data"))
    warehouse = parser.parse_args().warehouse
    tables = BuildTables(find_build(warehouse))

    errors = tables["method_errors"].query("slice_by == 'all' and property in ['tc', 'pc', 'vc']")
    print(
        "Errors on the build's measured critical constants; refitted methods in five-fold cross-validation\n"
    )
    shown = errors.sort_values(["property", "mean_abs_pct"])
    print_frame(shown[["property", "method", "evaluation", "n", "mean_abs_pct", "median_abs_pct"]].round(2))

    print("\nThe joint estimate beside the network, on the same compounds, held out of training\n")
    print_frame(beside_network(Corpus.of(warehouse)).round(2))


if __name__ == "__main__":
    main()
