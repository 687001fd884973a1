import io

import numpy as np
import pandas as pd
import pytest

from schemas.records import Records
from tests.fixtures.curation import Curated, true_pressure
from transforms.common.normalize import normalize
from transforms.common.validation import account_for, validate
from transforms.identity import identify

# The compounds of the databank cases, and naphthalene for its solid.
CAS_NUMBERS = [
    *("71-43-2", "95-47-6", "112-40-3", "111-87-5", "7784-42-1", "7440-38-2", "64-17-5", "124-38-9"),
    *("67-64-1", "142-82-5", "108-88-3", "7732-18-5", "56-81-5", "91-20-3"),
]


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory, builtin_sources, publish_frames):
    """What the built-in sources say of those compounds, curated."""
    from dataclasses import replace

    kept = [
        replace(source, records=source.records.map(lambda f: f[f["reported_cas"].isin(CAS_NUMBERS)]))
        for source in builtin_sources.values()
    ]
    kept = [replace(source, records_read=len(source.records)) for source in kept]
    found = identify(normalize(kept))
    records, quarantine = validate(found.records)
    curated = Curated(records, found.compounds)
    tables = {"compounds": found.compounds, "compound_synonyms": found.synonyms}
    tables |= {"sources": account_for(kept, curated.records, quarantine), **curated.records.tables()}
    folder = tmp_path_factory.mktemp("curated") / "warehouse"
    publish_frames(folder, tables | curated.final)
    return folder


def table_of(outcome):
    return pd.read_csv(io.StringIO(outcome.out))


def test_check_finds_the_faults_of_a_table_of_constants(cli, warehouse, cases):
    outcome = cli("check", cases / "databank_constants.csv", "-w", warehouse, "--format", "csv")
    found = table_of(outcome).query("severity != 'info'").set_index("source_row")
    assert (outcome.status, found.index.tolist()) == (1, [3, 4, 5, 6, 8, 9, 10])
    numbers = found["suggested_value"][[3, 4, 9, 10]].astype(float).tolist()
    assert numbers == pytest.approx([630.32, 0.574, 508.1, 27.36], abs=0.002)
    assert found["suggested_value"][[5, 6]].tolist() == ["111-87-5", "7784-42-1"]
    assert (found.at[8, "rule"], found.at[10, "suggested_unit"]) == ("placeholder_value", "bar")


def test_check_finds_the_faults_of_a_table_of_coefficients(cli, warehouse, cases):
    outcome = cli("check", cases / "databank_antoine.csv", "-w", warehouse, "--format", "csv")
    found = table_of(outcome).query("severity != 'info'").set_index("source_row")
    assert (outcome.status, found.index.tolist()) == (1, [3, 4, 6])
    assert found["suggested_value"][[3, 4]].tolist() == [-55.525, 9.02023]
    assert "water" in found.at[6, "message"]


def test_check_suggests_in_the_files_own_convention_and_units(cli, warehouse, tmp_path):
    coefficients, points = tmp_path / "yaws.csv", tmp_path / "points.csv"
    coefficients.write_text(
        "name,equation,A,B,C,Tmin (K),Tmax (K)\n"
        "benzene,log10(P/mmHg) = A - B/(t/°C + C),6.86033,1184.24,127.572,280,377\n",
        encoding="utf-8",
    )
    points.write_text(
        "name,T (K),P (mmHg)\nwater,330,129.1\nwater,350,3126\nwater,373.15,760.7\nwater,warm,1\n"
    )
    [mended] = table_of(cli("check", coefficients, "-w", warehouse, "--format", "csv"))["suggested_value"]
    found = table_of(cli("check", points, "-w", warehouse, "--format", "csv"))
    assert mended == 217.572
    assert found[["source_row", "rule"]].to_numpy().tolist() == [[3, "point_outlier"], [5, "unusable_row"]]
    assert found.loc[0, ["suggested_value", "suggested_unit"]].tolist() == [312.6, "mmHg"]


def test_check_passes_a_clean_table(cli, warehouse, tmp_path):
    (tmp_path / "clean.csv").write_text("name,Tb (K),Tc (K),Pc (bar)\nbenzene,353.2,562.0,49.07\n")
    outcome = cli("check", tmp_path / "clean.csv", "-w", warehouse, "--format", "json")
    assert (outcome.status, outcome.out.strip()) == (0, "[]")


def test_predict_answers_every_row_in_order(cli, warehouse, tmp_path):
    rows = ["water,100", "71-43-2,50", "nonesuch,20", "ethanol,400", "water,warm", "=1+1,20", "CCO,25"]
    (tmp_path / "asked.csv").write_text("\n".join(["compound,t (°C)", *rows]), encoding="utf-8")
    outcome = cli("predict", tmp_path / "asked.csv", "-w", warehouse)
    found = table_of(outcome)
    answered = found["pressure_pa"].notna()
    assert (outcome.status, answered.tolist()) == (0, [True, True, False, False, False, False, True])
    expected = [
        true_pressure(fluid, [kelvin])[0]
        for fluid, kelvin in (("Water", 373.15), ("Benzene", 323.15), ("Ethanol", 298.15))
    ]
    assert found["pressure_pa"][answered].tolist() == pytest.approx(expected, rel=0.005)
    assert found["note"].notna().tolist() == (~answered).tolist()
    assert found["compound"][5] == "'=1+1"


def test_the_macros_give_predicts_numbers(cli, warehouse, tmp_path):
    asked = pd.DataFrame(
        {"name": "naphthalene", "T (K)": [300, 360, 740, 800, 300], "phase": ["liquid"] * 4 + ["solid"]}
    )
    asked.to_csv(tmp_path / "asked.csv", index=False)
    predicted = table_of(cli("predict", tmp_path / "asked.csv", "-w", warehouse))["pressure_pa"]
    query = """
        SELECT vapor_pressure(compound_id, t) AS p,
               boiling_point('Naphthalene', vapor_pressure(cas, t)) AS back,
               sublimation_pressure(compound_id, t) AS solid
        FROM compounds, (VALUES (300), (360), (740), (800)) AS asked(t) WHERE cas = '91-20-3' ORDER BY t
    """
    found = table_of(cli("sql", query, "-w", warehouse, "--format", "csv"))
    np.testing.assert_allclose([*found["p"], found["solid"][0]], predicted, rtol=1e-12)
    np.testing.assert_allclose(found["back"], [300, 360, 740, np.nan], rtol=1e-9)


def test_a_build_does_not_vouch_for_the_file_that_it_was_made_from(warehouse):
    from schemas.records import Source
    from warehouse.query.audit import reference_records
    from warehouse.store.builds import find_build
    from warehouse.store.connection import BuildTables

    tables = BuildTables(find_build(warehouse))
    digest = tables["sources"].set_index("source_id").at["iupac", "sha256"]
    held = reference_records([Source("mine", digest, "compiled", 0, Records())], tables).constants[
        "source_id"
    ]
    assert "crc" in set(held)
    assert "iupac" not in set(held)
