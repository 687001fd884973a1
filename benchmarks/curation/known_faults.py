"""Checks the known faults of the built-in sources, and counts the steward's queue.

The exit status is 1 if any faulty record is in use, or a fault's records are not found.
"""

import sys
from pathlib import Path

import pandas as pd

from benchmarks.common.thermoml import build_of, build_parser
from schemas.records import Records
from warehouse.store.connection import BuildTables

# Those of tests/transforms/screening/test_real_cases.py, whose priors `--priors` writes.
CASE_COMPOUNDS = {
    "allyltriethoxysilane": "2550-04-1",
    "thiometon": "640-15-3",
    "dibenzoyl resorcinol": "94-01-9",
    "glycolic acid": "79-14-1",
    "butylresorcinol": "13331-20-9",
    "butylresorcinol again": "500060-66-2",
    "trifluoromethyl hypofluorite": "373-91-1",
    "2,2-diethoxypropane": "126-84-1",
    "glutaric acid": "110-94-1",
    "tetraethylene glycol": "112-60-7",
    "docosane": "629-97-0",
    "bromine": "7726-95-6",
    "acetylene": "74-86-2",
    "boric acid": "10043-35-3",
    "zinc": "7440-66-6",
    "melamine": "108-78-1",
    "ammonium chloride": "12125-02-9",
    "silica": "7631-86-9",
    "magnesia": "1309-48-4",
    "isopentyl nitrite": "110-46-3",
    "tripropylamine": "102-69-2",
    "toluene": "108-88-3",
    "terephthalic acid": "100-21-0",
    "chlorocyclohexane": "542-18-7",
    "maleic acid": "110-16-7",
    "tetraiodothiophene": "19259-11-1",
    "phenthoate": "2597-03-7",
    "thiobencarb": "28249-77-6",
    "trimethylamine borane": "75-22-9",
    "antimony": "7440-36-0",
    "cyanogen": "460-19-5",
    "sulfur dichloride": "10545-99-0",
}
# By CAS number, the table and the query that picks each fault's records.
KNOWN_FAULTS = {
    "phenanthrene's Tc": ("constants", "85-01-8", "source_id == 'iupac' and property == 'tc'"),
    "silicon tetrachloride's Tc": ("constants", "10026-04-7", "source_id == 'webbook' and property == 'tc'"),
    "chlorotrifluoroethylene's Pc": ("constants", "79-38-9", "source_id == 'webbook' and property == 'pc'"),
    "cyclohexanone's Tc": ("constants", "108-94-1", "source_id == 'yaws' and property == 'tc'"),
    "decafluorobutane's C": ("vapor_pressure_correlations", "355-25-9", "source_id == 'landolt'"),
    "2-isopropylphenol's C": ("vapor_pressure_correlations", "88-69-7", "source_id == 'landolt'"),
    "benzoic acid's Tmin": ("vapor_pressure_correlations", "65-85-0", "source_id == 'landolt'"),
    "1-undecanol": ("vapor_pressure_points", "112-42-5", "source_id == 'yamamoto' and pressure_pa <= 10"),
    "1-tridecanol": ("vapor_pressure_points", "112-70-9", "source_id == 'yamamoto' and pressure_pa <= 10"),
    "1-tetradecanol": ("vapor_pressure_points", "112-72-1", "source_id == 'yamamoto' and pressure_pa <= 100"),
    "1-hexadecanol": (
        "vapor_pressure_points",
        "36653-82-4",
        "source_id == 'yamamoto' and pressure_pa <= 100",
    ),
}


def write_priors(tables: BuildTables, folder: Path) -> None:
    records = Records(*(tables[name] for name in Records().tables())).stacked("reported_cas", "compound_id")
    ids = records["compound_id"][records["reported_cas"].isin(CASE_COMPOUNDS.values())]
    priors = tables["structure_priors"]
    priors[priors["compound_id"].isin(ids)].to_csv(folder / "structure_priors.csv", index=False)
    tables["prior_correlations"].to_csv(folder / "prior_correlations.csv", index=False)


def count_queue(anomalies: pd.DataFrame) -> None:
    work = anomalies[anomalies["severity"] != "info"]
    items = work.groupby(["severity", "rule"]).agg(
        records=("record_id", "size"), compounds=("compound_id", "nunique"), items=("cause_id", "nunique")
    )
    print(f"\n{items.to_string()}\n{work['cause_id'].nunique():,} items ask for a decision.")
    apart = work.drop_duplicates(["cause_id", "compound_id"])
    print(f"If no item could span compounds, they would be {len(apart):,}.")


def main() -> None:
    parser = build_parser(__doc__)
    parser.add_argument(
        "--priors", type=Path, help="Write the priors of the tests' compounds to this folder."
    )
    options = parser.parse_args()
    tables = build_of(options.warehouse)
    if options.priors:
        write_priors(tables, options.priors)
    anomalies, used = tables["anomalies"], tables["recommendation_evidence"]["record_id"]
    missed = []
    for fault, (table, cas, query) in KNOWN_FAULTS.items():
        records = tables[table].query(f"reported_cas == '{cas}' and {query}")
        rules = anomalies["rule"][anomalies["record_id"].isin(records["record_id"])].unique()
        out = (records["status"] == "rejected") & ~records["record_id"].isin(used)
        print(f"{fault}: {out.sum()} of {len(records)} kept out, by {', '.join(rules)}")
        if records.empty or not out.all():
            missed.append(fault)
    single = tables["vapor_pressure_correlations"].query("t_min_k == t_max_k")
    print(f"Ranges of one point, accepted as such: {(single['status'] == 'accepted').sum()} of {len(single)}")
    count_queue(anomalies)
    if missed:
        sys.exit(f"missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
