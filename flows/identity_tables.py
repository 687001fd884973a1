"""Writes the tables that spare a build Java and the registry: `python -m flows.identity_tables`.

Run it after changing a built-in source, the resolver or the version of `chemicals`. It needs Java.
With `--released WAREHOUSE`, a built-in build made by a release, it also notes which of its ids are gone.
"""

import argparse
from pathlib import Path

import pandas as pd

from schemas.records import Records
from transforms.chemistry.cas import tidy_cas
from transforms.chemistry.handbooks import handbook_names
from transforms.chemistry.structures import from_smiles
from transforms.common.normalize import normalize
from transforms.identity import builtin, settle_records
from transforms.identity.disputes import LISTED_NAME, drawn_differently, judge
from transforms.identity.settled import KEY_COLUMNS, settled_frame
from transforms.identity.systematic import spelled_out
from transforms.ingest.builtin import read_builtin
from transforms.naming import everyday, opsin
from warehouse.store.connection import read_table


def disagreements(settled: pd.DataFrame) -> pd.DataFrame:
    """Each row whose name OPSIN reads as another structure than the row's compound has, and why."""
    found = []
    for row in settled.dropna(subset="smiles").itertuples():
        reading = opsin.reading_of(row.reported_name)
        theirs, ours = from_smiles(reading.smiles) if reading else None, from_smiles(row.smiles)
        if not reading or not theirs or not ours or theirs.skeleton in (row.inchikey[:14], ours.skeleton):
            continue
        spelled = spelled_out(row.reported_name)
        verdict = judge(row.reported_name, tidy_cas(row.reported_cas) or "", row.boiling_k)
        if row.findings != "[]":
            reason = "an anomaly is raised"
        elif spelled is None:
            reason = "OPSIN's structure has a charge or an open valence, or is two compounds"
        elif reading.is_open:
            reason = "the name leaves a position open"
        else:
            reason = verdict.reason if verdict else drawn_differently(theirs, ours) or LISTED_NAME
        found.append((row.reported_name, row.reported_cas, row.smiles, theirs.smiles, reason))
    table = pd.DataFrame(found, columns=["name", "cas", "smiles", "opsin_smiles", "reason"])
    return table.drop_duplicates().sort_values(["reason", "name", "cas", "smiles"])


def released_ids(now: pd.DataFrame, warehouse: Path) -> dict[str, str]:
    """For each id of that warehouse that no record has any more, where most of its records are now."""
    then = pd.concat(read_table(warehouse, name)[["record_id", "compound_id"]] for name in Records().tables())
    gone = then[~then["compound_id"].isin(now["compound_id"])].merge(
        now, on="record_id", suffixes=("_then", "")
    )
    counts = gone.groupby(["compound_id_then", "compound_id"]).size().sort_values(kind="stable")
    return dict(counts.index)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--released", type=Path, metavar="WAREHOUSE")
    arguments = parser.parse_args()
    records = normalize(read_builtin())
    names = {name for listed in handbook_names().values() for name in listed}
    names |= {meaning.name for _, _, meaning in everyday.spellings() if isinstance(meaning, everyday.Meaning)}
    opsin.ship_readings(names | set(records.stacked("reported_name")["reported_name"].dropna().str.strip()))

    rows, settled = settle_records(records, {}, known=lambda keys: settled_frame([]))
    shipped = settled.drop_duplicates(KEY_COLUMNS).sort_values(["compound_id", *KEY_COLUMNS])
    shipped.to_parquet(
        builtin.SETTLED_ROWS, index=False, compression="zstd", compression_level=19, use_dictionary=False
    )
    disagreements(settled.take(rows["settled"].unique())).to_csv(builtin.DISAGREEMENTS, index=False)
    if arguments.released:
        now = rows[["record_id"]].assign(compound_id=settled["compound_id"].take(rows["settled"]).array)
        present = set(now["compound_id"])
        earlier = {
            old: new for old, new in builtin.released_ids().items() if new in present and old not in present
        }
        ids = sorted((earlier | released_ids(now, arguments.released)).items())
        pd.DataFrame(ids, columns=["released_id", "compound_id"]).to_csv(builtin.RELEASED_IDS, index=False)
    print(f"{len(shipped):,} rows of {shipped['compound_id'].nunique():,} compounds are settled.")


if __name__ == "__main__":
    main()
