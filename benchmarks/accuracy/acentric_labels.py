"""Scores the ω verdicts against the tags in Yaws' handbook, and checks Table A-1's fingerprint.

The rules and thresholds were chosen with these tags in view, so the score is in sample.
"""

import pandas as pd

from benchmarks.common.outside import outside_file
from benchmarks.common.thermoml import build_of, build_parser


def balanced_accuracy(rows: pd.DataFrame, column: str) -> str:
    right = (rows[column] == rows["label"]).groupby(rows["label"])
    counts = ", ".join(f"{label} {theirs.sum()} of {len(theirs)}" for label, theirs in right)
    return f"{right.mean().mean():.3f} ({counts})"


def main() -> None:
    labels = pd.read_csv(outside_file("yaws_omega_labels.csv"))
    tables = build_of(build_parser(__doc__).parse_args().warehouse)
    constants = tables["constants"]
    verdicts = tables["acentric_provenance"].merge(constants[["record_id", "reported_cas"]], on="record_id")
    yaws = verdicts[verdicts["source_id"] == "yaws"].drop_duplicates("reported_cas")
    rows = labels.merge(yaws, how="left", left_on="CAS", right_on="reported_cas")

    reviewed = constants[constants["source_id"].isin(["iupac", "mathews"])]
    tc, pc = (reviewed["compound_id"][reviewed["property"] == name] for name in ("tc", "pc"))
    listed = rows["compound_id"].isin(tc) & rows["compound_id"].isin(pc)
    rows["listed"] = listed.map({True: "measured", False: "estimated"})
    print(f"Balanced accuracy of the verdicts: {balanced_accuracy(rows, 'verdict')}")
    print(f"Of 'IUPAC or Mathews lists Tc and Pc': {balanced_accuracy(rows, 'listed')}")
    table_a1 = verdicts[verdicts["source_id"] == "yamamoto"]
    print("Table A-1:", table_a1[["verdict", "formula"]].value_counts(dropna=False).to_dict())


if __name__ == "__main__":
    main()
