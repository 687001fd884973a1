"""How many compounds are resolved to a structure, and how often sources meet under one compound."""

import time

import pandas as pd
from rdkit import Chem

from benchmarks.outside import outside_file
from schemas.config import Config
from transforms.chemistry.identifier_tables import entries_by_cas, handbook_names
from transforms.chemistry.structures import parse_smiles
from transforms.common.normalize import normalize
from transforms.identity import identify, resolve
from transforms.ingest.builtin import read_builtin
from transforms.ingest.files import read_file
from transforms.naming.nomenclature import smiles_of


def _flat(smiles: str | None) -> str | None:
    molecule = parse_smiles(smiles) if smiles else None
    return molecule and Chem.MolToSmiles(molecule, isomericSmiles=False)


def systematic_names() -> None:
    """The name reader against the registry, on the handbooks' names for compounds that the registry has."""
    pairs = [
        (derived, _flat(entries_by_cas()[cas].smiles))
        for cas, names in handbook_names().items()
        if cas in entries_by_cas()
        for name in set(names)
        if (derived := _flat(smiles_of(name)))
    ]
    agreeing = sum(derived == listed for derived, listed in pairs)
    print(f"Systematic names: {agreeing:,} of {len(pairs):,} give the registry's structure.")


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
    systematic_names()


if __name__ == "__main__":
    main()
