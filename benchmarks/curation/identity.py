"""How many compounds are resolved to a structure, and how often sources meet under one compound."""

import time

import pandas as pd

from benchmarks.common.outside import outside_file
from schemas.config import Config
from schemas.records import Records
from transforms.common.normalize import normalize
from transforms.identity import Identified, identify, resolve
from transforms.identity.builtin import DISAGREEMENTS
from transforms.ingest.builtin import read_builtin
from transforms.ingest.files import read_file


def without_a_structure(found: Identified, sources: set[str]) -> None:
    """Among the compounds that these sources give a pressure, an equation or a Tc."""
    records = found.records
    critical = records.constants[records.constants["property"] == "tc"]
    rows = Records(records.points, records.correlations, critical).stacked("source_id", "compound_id")
    compounds = found.compounds[
        found.compounds["compound_id"].isin(rows.query("source_id in @sources")["compound_id"])
    ]
    print(
        f"Of {len(compounds):,} compounds with a pressure, an equation or a Tc, "
        f"{compounds['smiles'].isna().sum():,} lack a structure, "
        f"and {compounds['structure_doubt'].notna().sum():,} have a doubtful one."
    )


def names_alone(points: pd.DataFrame) -> None:
    """ThermoML's names without their InChIs, which then serve as the answers."""
    rows = points[["reported_name", "reported_inchi"]].drop_duplicates()
    by_name, truth = resolve(rows[["reported_name"]]), resolve(rows)
    outcome = pd.Series("another compound", by_name.index)
    outcome[by_name["inchikey"].str[:14] == truth["inchikey"].str[:14]] = (
        "another stereoisomer or isotopologue"
    )
    outcome[by_name["smiles"].isna()] = "no structure"
    outcome[by_name["compound_id"] == truth["compound_id"]] = "the same compound"
    print("ThermoML's names alone give:", outcome.value_counts().to_dict())


def main() -> None:
    builtin = read_builtin()
    outside = [
        read_file(outside_file(name), Config())[0]
        for name in ("thermoml_vapor_pressure.csv", "thermoml_xml.tgz")
    ]
    alone = normalize(builtin)
    start = time.process_time()
    identify(alone)
    print(
        f"{len(alone):,} built-in records identified in {time.process_time() - start:.1f} processor seconds."
    )
    records = normalize([*builtin, *outside])
    start = time.process_time()
    found = identify(records)
    print(f"{len(records):,} records resolved in {time.process_time() - start:.0f} processor seconds.")

    named = found.records.stacked("source_id", "compound_id")
    is_builtin = named["source_id"].isin([source.source_id for source in builtin])
    drawn = set(found.compounds.dropna(subset="smiles")["compound_id"])
    listed = set(named.loc[is_builtin, "compound_id"])
    groups = named.groupby(named["source_id"].mask(is_builtin, "built-in"))["compound_id"].agg(set)
    rows = {name: (len(ids), len(ids & drawn), len(ids & listed)) for name, ids in groups.items()}
    print(
        pd.DataFrame.from_dict(
            rows, "index", columns=["compounds", "with a structure", "in the built-in tables"]
        )
    )
    print(found.anomalies.groupby(["severity", "rule"])["cause_id"].nunique().to_string())
    names_alone(outside[0].records.points)
    without_a_structure(found, {source.source_id for source in (*builtin, outside[0])})
    print(pd.read_csv(DISAGREEMENTS)["reason"].value_counts().to_string())


if __name__ == "__main__":
    main()
