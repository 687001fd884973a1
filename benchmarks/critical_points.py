"""Scores the critical-point models of a build, and beside Biswas and others' graph neural network."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.outside import outside_file
from transforms.chemistry.families import family_of
from transforms.chemistry.structures import from_smiles
from transforms.estimation.critical_points import ESTIMATED_PROPERTIES, fit_estimates
from transforms.methods.base.inputs import INPUT_TABLES, inputs_from
from transforms.methods.descriptors import describe_structures
from warehouse.render.terminal import print_frame
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables

# The benchmark's column for each property, and its unit in SI.
_COLUMNS = {"tc": ("tc_k", 1.0), "pc": ("pc_bar", 1e5)}
_SKELETON = 14


def _read_benchmark() -> pd.DataFrame:
    rows = pd.read_csv(outside_file("critical_benchmark.csv"))
    structures = [from_smiles(smiles) for smiles in rows["smiles"]]
    return rows.assign(
        compound_id=[structure and structure.inchikey for structure in structures],
        smiles=[structure and structure.smiles for structure in structures],
    )


def _inputs_with(benchmark: pd.DataFrame, tables: BuildTables, seed: int) -> pd.DataFrame:
    """The build's compounds, and the benchmark's others with nothing but their structure."""
    new = benchmark[~benchmark["compound_id"].isin(tables["compounds"]["compound_id"])]
    new = new[["compound_id", "smiles"]].dropna().drop_duplicates("compound_id")
    added = {
        "compounds": new.assign(family=new["smiles"].map(family_of)),
        "molecular_descriptors": describe_structures(new, seed),
    }
    return inputs_from({name: pd.concat([tables[name], added.get(name)]) for name in INPUT_TABLES})


def _held_out_estimates(split: pd.DataFrame, known: pd.DataFrame, seed: int) -> pd.DataFrame:
    """With no critical constant of the split's compounds, or of their stereoisomers, in the training data."""
    is_held = known["compound_id"].str[:_SKELETON].isin(split["compound_id"].str[:_SKELETON])
    blind = known.assign(**{name: known[name].mask(is_held) for name in ("tc_k", "pc_pa", "vc_m3_mol")})
    ours = fit_estimates(blind, ESTIMATED_PROPERTIES, seed)[0]["critical_estimates"].query("best")
    # The network sees only the structure. So does this run, for the held-out compounds.
    of_curve = [name for name in known if name.startswith(("antoine_", "curve_")) and name != "antoine_basis"]
    blind = blind.assign(**{name: blind[name].mask(is_held) for name in ("tb_k", "boiling_k", *of_curve)})
    bare = fit_estimates(blind, ESTIMATED_PROPERTIES, seed)[0]["critical_estimates"].query("best")
    both = pd.concat([ours.assign(given="all that is known"), bare.assign(given="structure alone")])
    return split.merge(both, on="compound_id")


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
        "n_out_of_domain": int((~rows["in_domain"]).sum()),
        "of_those_in_interval": int(inside[~rows["in_domain"]].sum()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-w", "--warehouse", type=Path, default=Path("vaporbase-data"))
    tables = BuildTables(find_build(parser.parse_args().warehouse))
    seed = tables.build.manifest["seed"]

    errors = tables["method_errors"].query("slice_by == 'all' and property in ['tc', 'pc', 'vc']")
    print(
        "Errors on the build's measured critical constants; refitted methods in five-fold cross-validation\n"
    )
    shown = errors.sort_values(["property", "mean_abs_pct"])
    print_frame(shown[["property", "method", "evaluation", "n", "mean_abs_pct", "median_abs_pct"]].round(2))

    benchmark = _read_benchmark()
    known = _inputs_with(benchmark, tables, seed)
    benchmark["part"] = np.where(benchmark["split"] == "external", "external", "five folds")
    estimates = pd.concat(_held_out_estimates(split, known, seed) for _, split in benchmark.groupby("split"))
    scores = [
        {"part": part, "property": property, "given": given}
        | _score(rows, benchmark[benchmark["part"] == part], property)
        for (part, given), rows in estimates.groupby(["part", "given"])
        for property in _COLUMNS
    ]
    print("\nThe best estimate beside the network, on the same compounds, held out of training\n")
    print_frame(pd.DataFrame(scores).round(2))


if __name__ == "__main__":
    main()
