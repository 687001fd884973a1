"""Checks the known faults of the built-in sources, and draws 50 random errors for reading.

The exit status is 1 if any faulty record is in use, or a fault's records are not found.
"""

import sys

import pandas as pd

from benchmarks.thermoml import build_with, folder_argument, read_points

SAMPLE, SEED = 50, 2
# By CAS number, the table and the query that picks each fault's records.
KNOWN_FAULTS = {
    "phenanthrene's Tc": ("constants", "85-01-8", "source_id == 'iupac' and property == 'tc'"),
    "silicon tetrachloride's Tc": ("constants", "10026-04-7", "source_id == 'webbook' and property == 'tc'"),
    "chlorotrifluoroethylene's Pc": ("constants", "79-38-9", "source_id == 'webbook' and property == 'pc'"),
    "cyclohexanone's Tc": ("constants", "108-94-1", "source_id == 'yaws' and property == 'tc'"),
    "decafluorobutane's C": ("vapor_pressure_correlations", "355-25-9", "source_id == 'landolt'"),
    "2-isopropylphenol's C": ("vapor_pressure_correlations", "88-69-7", "source_id == 'landolt'"),
    "benzoic acid's Tmin": ("vapor_pressure_correlations", "65-85-0", "source_id == 'landolt'"),
    "Tmin equal to Tmax": (
        "vapor_pressure_correlations",
        None,
        "source_id == 'landolt' and t_min_k == t_max_k",
    ),
    "1-undecanol": ("vapor_pressure_points", "112-42-5", "source_id == 'yamamoto' and pressure_pa <= 10"),
    "1-tridecanol": ("vapor_pressure_points", "112-70-9", "source_id == 'yamamoto' and pressure_pa <= 10"),
    "1-tetradecanol": ("vapor_pressure_points", "112-72-1", "source_id == 'yamamoto' and pressure_pa <= 100"),
    "1-hexadecanol": (
        "vapor_pressure_points",
        "36653-82-4",
        "source_id == 'yamamoto' and pressure_pa <= 100",
    ),
}


def main() -> None:
    tables = build_with(read_points(), folder_argument(__doc__))
    anomalies, used = tables["anomalies"], tables["recommendation_evidence"]["record_id"]
    missed = []
    for fault, (table, cas, query) in KNOWN_FAULTS.items():
        records = tables[table].query(query)
        records = records if cas is None else records[records["reported_cas"] == cas]
        rules = anomalies["rule"][anomalies["record_id"].isin(records["record_id"])].unique()
        out = (records["status"] == "rejected") & ~records["record_id"].isin(used)
        print(f"{fault}: {out.sum()} of {len(records)} kept out, by {', '.join(rules)}")
        if records.empty or not out.all():
            missed.append(fault)

    errors = anomalies[anomalies["severity"] == "error"].sort_values("anomaly_id")
    sample = errors.sample(SAMPLE, random_state=SEED).merge(tables["compounds"], on="compound_id")
    print(f"\n{SAMPLE} of the {len(errors):,} errors, at random:")
    with pd.option_context("display.max_colwidth", None):
        print(sample.sort_values("rule")[["name", "source_id", "rule", "message"]].to_csv(index=False))
    if missed:
        sys.exit(f"missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
