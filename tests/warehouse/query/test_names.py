"""One text means one compound: in SQL, in the commands' look-up, in `predict` and in the readers."""

import csv
import json
import subprocess
import sys

import pandas as pd
import pytest

from transforms.identity import builtin, resolve_text
from warehouse.query import spellings
from warehouse.query.names import NameIndex, find_by_own_names, find_compounds
from warehouse.query.subjects import resolve_subjects
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables, open_warehouse


@pytest.fixture(scope="module")
def database(names_warehouse):
    with open_warehouse(names_warehouse) as database:
        yield database


def in_sql(database, texts):
    query = "SELECT text, find_compound(text) FROM (SELECT unnest($texts) AS text)"
    return dict(database.execute(query, {"texts": list(texts)}).fetchall())


def subjects(warehouse, **columns):
    rows = pd.DataFrame(columns).add_prefix("reported_")
    return resolve_subjects(rows, BuildTables(find_build(warehouse)), {})


@pytest.mark.parametrize("file", ["engineers_names.csv", "more_names.csv", "further_names.csv"])
def test_what_engineers_type_is_right_everywhere(database, names_warehouse, cases, file):
    with (cases / "names" / file).open(encoding="utf-8") as lines:
        numbers = {row["typed"]: row["CAS"] for row in csv.DictReader(lines)}
    ids = dict(database.sql("SELECT cas, compound_id FROM compounds").fetchall())
    right = {typed: ids[cas] if cas else None for typed, cas in numbers.items()}
    assert in_sql(database, numbers) == right
    assert find_compounds(database, numbers) == right
    for found in (subjects(names_warehouse, name=list(numbers)), resolve_text(numbers)):
        compound_ids = [
            key if isinstance(key, str) and not key.startswith("name:") else None
            for key in found["compound_id"]
        ]
        assert dict(zip(numbers, compound_ids, strict=True)) == right


@pytest.mark.parametrize(
    "text",
    [
        "XTC",
        "R999",
        "benzene (d6)",
        "ethanol (C3H8O)",
        "methanol|ethanol",
        "water / ethanol",
        "C₄H₁₀",
        "hexanol; mixed isomers",
        "co",
        "hf",
        "cos",
        "",
    ],
)
def test_an_obscure_or_contradictory_text_finds_nothing(database, text):
    assert in_sql(database, [text]) == find_compounds(database, [text]) == {text: None}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("xylene", "fits several compounds: o-xylene; m-xylene; p-xylene"),
        ("C2H6O", "dimethyl ether"),
        ("chlorophenol", "3-chlorophenol"),
        ("LPG", "names a mixture, of such compounds as: propane"),
    ],
)
def test_an_unclear_name_is_refused_with_its_candidates(cli, names_warehouse, text, said):
    outcome = cli("show", text, "-w", names_warehouse)
    assert outcome.status == 2 and said in outcome.err
    [row] = subjects(names_warehouse, name=[text]).itertuples()
    assert pd.isna(row.compound_id) and said in row.note


def test_the_index_in_memory_answers_as_sql_does(database):
    query = "SELECT synonym FROM compound_synonyms ORDER BY length(synonym) > 4, hash(synonym) LIMIT 4000"
    listed = [spelling for (spelling,) in database.sql(query).fetchall()]
    right = in_sql(database, {case(text) for text in listed for case in (str, str.upper, str.lower)})
    index = NameIndex(database)
    assert all(map(index.get, listed)) and index.get(" TOLUENE")
    assert [text for text, key in right.items() if index.get(text) not in (key, None)] == []


def test_the_parquet_files_answer_as_sql_does(database, names_warehouse):
    query = """(SELECT synonym FROM compound_synonyms ORDER BY length(synonym) > 4, hash(synonym) LIMIT 4000)
               UNION ALL (SELECT compound_id FROM compounds ORDER BY hash(compound_id) LIMIT 400)
               UNION ALL SELECT 'cas:' || cas FROM compounds WHERE cas LIKE '10%'"""
    changes = (str, str.upper, str.lower, lambda text: text.replace("-", ""), lambda text: f"{text} (CH4)")
    texts = {change(text).strip() for (text,) in database.sql(query).fetchall() for change in changes}
    tables = BuildTables(find_build(names_warehouse))
    assert spellings.find_by_own_names(tables, texts) == find_by_own_names(database, texts)
    assert spellings.find_by_ids(tables, texts) == in_sql(database, texts)


def test_predicting_a_known_compound_loads_only_what_it_needs(names_warehouse, tmp_path):
    (tmp_path / "one.csv").write_text("compound,T (K)\nToluene,350\n")
    command = [sys.executable, "-X", "importtime", "-m", "vaporbase", "predict", tmp_path / "one.csv"]
    run = subprocess.run([*command, "-w", names_warehouse], capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "pandas" in loaded
    assert not loaded & {"chemicals", "duckdb", "lxml", "numba", "pandera", "pint", "rdkit", "scipy"}


def test_subscripts_are_digits(database):
    typed = {"CO₂": "CO2", "C₂H₅OH": "ethanol", "chloroform (CHCl₃)": "chloroform"}
    right = list(map(in_sql(database, typed.values()).get, typed.values()))
    assert all(right) and list(map(in_sql(database, typed).get, typed)) == right
    assert resolve_text(typed)["compound_id"].tolist() == right


def test_a_column_of_smiles_keeps_its_reading(names_warehouse):
    found = subjects(names_warehouse, name=["CO", None], smiles=[None, "CO"])
    assert found["name"].tolist() == ["carbon monoxide", "methanol"]


def test_a_structure_that_the_warehouse_lacks_is_described(names_warehouse):
    found = subjects(names_warehouse, name=["toluene", None], smiles=[None, "FCCCCCCCCC(Br)CCCI"])
    assert found["is_held"].tolist() == [True, False]
    assert found["formula"].tolist() == ["C7H8", "C12H23BrFI"]
    assert found["compound_id"].tolist() == found["inchikey"].tolist()


def test_released_ids_still_resolve(cli, database, names_warehouse):
    assert in_sql(database, builtin.released_ids()) == builtin.released_ids()
    shown = json.loads(cli("show", "cas:108-88-3", "--format", "json", "-w", names_warehouse).out)
    assert shown["name"] == "toluene"


def test_a_name_that_the_warehouse_knows_loads_nothing_heavy(names_warehouse):
    program = """
import sys
from pathlib import Path
from warehouse.query.lookup import find_compound
from warehouse.store.connection import open_warehouse
assert find_compound(open_warehouse(Path(sys.argv[1])), "chloroform (CHCl3)")
print(sorted({"pandas", "rdkit", "chemicals"} & sys.modules.keys()))
"""
    run = subprocess.run(
        [sys.executable, "-c", program, names_warehouse], capture_output=True, text=True, check=True
    )
    assert run.stdout == "[]\n"
