import csv
import io
import json
import math

import openpyxl
import pytest

from tests.fixtures.desk import FORMULA_NAME, MARKUP_NAME
from warehouse.render.spreadsheet_text import defused


@pytest.fixture
def export(cli, desk_project):
    def run(*arguments):
        result = cli("export", *arguments, "-w", desk_project.warehouse)
        assert result.status == 0, result.err
        return result.out

    return run


@pytest.fixture(scope="module")
def benzene(desk_project):
    query = """
        SELECT *, vapor_pressure(compound_id, 330) AS at_330_k
        FROM recommended_constants JOIN (FROM antoine_fits WHERE method = 'ga') USING (compound_id)
        WHERE compound_id = find_compound('benzene')
    """
    return desk_project.rows(query)[0]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_csv_json_and_xlsx_hold_the_same_recommended_values(export, benzene, tmp_path):
    export("--compound", "benzene", "-o", tmp_path / "out.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    [in_csv] = rows_of(export("--compound", "71-43-2"))
    [in_json] = json.loads(export("--compound", "benzene", "--format", "json"))
    assert float(in_csv["tc_k"]) == in_json["tc_k"] == benzene["tc_k"]
    assert dict(zip(*workbook["recommended"].values, strict=True)) == pytest.approx(in_json)
    assert workbook.sheetnames == ["recommended", "antoine", "curves", "sources", "columns"]
    assert ("recommended", "pc_pa", "Critical pressure. Unit: Pa.") in workbook["columns"].values


@pytest.mark.parametrize(
    ("convention", "pascals"),
    [
        ("log10 Pa K", lambda a, b, c: 10 ** (a - b / (330 + c))),
        ("log10 mmHg C", lambda a, b, c: 133.322368 * 10 ** (a - b / (56.85 + c))),
        ("ln kPa K", lambda a, b, c: 1000 * math.exp(a - b / (330 + c))),
        ("log10 psi F", lambda a, b, c: 6894.757 * 10 ** (a - b / (134.33 + c))),
        ("ln(P/bar) = A + B/(T/K - C)", lambda a, b, c: 1e5 * math.exp(a + b / (330 - c))),
    ],
)
def test_antoine_constants_give_the_same_pressure_in_any_convention(export, benzene, convention, pascals):
    [row] = rows_of(export("antoine", "--compound", "benzene", "--convention", convention))
    expected = 10 ** (benzene["a"] - benzene["b"] / (330 + benzene["c"]))
    assert pascals(*(float(row[name]) for name in "ABC")) == pytest.approx(expected, rel=1e-6)


def test_exported_antoine_constants_are_read_back_unchanged(export, benzene, tmp_path):
    from schemas.config import Config
    from transforms.ingest.files import read_file

    export("--convention", "log10 mmHg C", "--compound", "benzene", "-o", tmp_path / "antoine.csv")
    [source] = read_file(tmp_path / "antoine.csv", Config())
    [read] = source.records.correlations.to_dict("records")
    for name in ("a", "b", "c", "t_min_k", "t_max_k"):
        assert read[name] == pytest.approx(benzene[name], rel=1e-9)


def test_cantera_takes_its_critical_point_from_the_export(
    export, benzene, desk_project, tmp_path, monkeypatch
):
    import cantera

    monkeypatch.chdir(tmp_path)
    export("--species-names", "formula", "-o", "critical-properties.yaml")
    species = {each.name: each for each in cantera.Species.list_from_file("critical-properties.yaml")}
    assert species["C6H6"].composition == {"C": 6, "H": 6}
    [xylene] = desk_project.rows("FROM recommended_constants WHERE compound_id = find_compound('o-xylene')")
    per_kmol = species["C8H10-2"].input_data["critical-parameters"]["critical-molar-volume"]
    assert per_kmol == pytest.approx(1000 * xylene["vc_m3_mol"])
    gas = cantera.Solution(
        yaml="""
        phases: [{name: gas, thermo: Peng-Robinson, species: all}]
        species: [{name: C6H6, composition: {C: 6, H: 6}, thermo: {model: constant-cp, cp0: 1.0e+5}}]
        """
    )
    assert gas.critical_temperature == pytest.approx(benzene["tc_k"], rel=1e-6)
    assert gas.critical_pressure == pytest.approx(benzene["pc_pa"], rel=1e-6)


def test_the_export_by_formula_loses_none_of_canteras_species():
    import yaml

    from warehouse.export.cantera import cantera_yaml
    from warehouse.export.cantera_names import own_species

    def compound(name, cas, formula, key, tc):
        origins = dict.fromkeys(("tc_origin", "pc_origin", "vc_origin", "omega_origin"), "measured")
        constants = {"tc_k": tc, "pc_pa": 4e6, "vc_m3_mol": None, "omega": None, "notes": None}
        return {"name": name, "cas": cas, "formula": formula, "compound_id": key} | constants | origins

    compounds = [
        compound("cobalt", "7440-48-4", "Co", "GUTLYIVDDKVIGB-UHFFFAOYSA-N", 5400.0),
        compound("carbon monoxide", "630-08-0", "CO", "UGFAIRIUMAVXCW-UHFFFAOYSA-N", 133.0),
        compound("ammonia", "7664-41-7", "H3N", "QGZKDVFQNNGYKY-UHFFFAOYSA-N", 405.0),
    ]
    text, _ = cantera_yaml(compounds, "", "formula")
    species = {each["name"].upper(): each for each in yaml.load(text, yaml.CSafeLoader)["species"]}
    assert {each["name"].upper() for each in own_species()} <= species.keys()
    found = [species[name]["critical-parameters"]["critical-temperature"] for name in ("CO", "NH3", "COBALT")]
    assert found == [133, 405, 5400]


def test_isomers_get_distinct_species_names():
    from warehouse.export.cantera_names import unique_names

    names = [("C2H6O", "ethanol"), ("C2H6O", "dimethyl ether"), ("CH4", "methane"), (None, "CH4")]
    compounds = [{"formula": f, "name": name, "compound_id": f"name:{name}"} for f, name in names]
    assert unique_names(compounds, "formula") == ["ETHANOL", "DIMETHYL-ETHER", "CH4", "NAME-CH4"]


def test_thermo_evaluates_the_recommended_curves(export, benzene, desk_project, tmp_path):
    from thermo import ChemicalConstantsPackage, PropertyCorrelationsPackage, VaporPressure
    from thermo.chemical import UserDatabaseContext

    export(
        "--format", "thermo", "--compound", "benzene", "--compound", "ethanol", "-o", tmp_path / "two.json"
    )
    constants = ChemicalConstantsPackage(**json.loads((tmp_path / "two.json").read_text())["constants"])
    with UserDatabaseContext([tmp_path / "two.json"]):
        curve = PropertyCorrelationsPackage(constants).VaporPressures[0]
    assert (constants.names, constants.Tcs[0]) == (["benzene", "ethanol"], benzene["tc_k"])
    assert (curve.method, curve(330)) == ("vaporbase", pytest.approx(benzene["at_330_k"], rel=1e-9))

    database = json.loads(export("--format", "thermo"))
    query = """SELECT coalesce(cas, compound_id) AS key, 0.9 * t_max_k AS t,
                      vapor_pressure(compound_id, t) AS p
               FROM recommended_curves JOIN compounds USING (compound_id) WHERE phase = 'liquid'"""
    for row in desk_project.rows(query):
        assert VaporPressure(**database[row["key"]]["VaporPressure"])(row["t"]) == pytest.approx(row["p"])


def test_thermo_evaluates_a_sublimation_curve():
    from thermo import ChemicalConstantsPackage, PropertyCorrelationsPackage, SublimationPressure

    from warehouse.export.thermo import thermo_json

    curve = {"cas": "1-1-1", "phase": "solid", "equation": "dippr101", "t_min_k": 250.0, "t_max_k": 350.0}
    text, _ = thermo_json([], [curve | {"a": 45.0, "b": -9000.0, "c": -2.0, "d": 0.0, "e": 0.0}], "")
    solid = SublimationPressure(**json.loads(text)["1-1-1"]["SublimationPressure"])
    constants = ChemicalConstantsPackage(CASs=["1-1-1"], MWs=[100.0])
    package = PropertyCorrelationsPackage(constants, SublimationPressures=[solid], skip_missing=True)
    assert package.SublimationPressures[0](300) == pytest.approx(math.exp(15) / 300**2)


def test_estimates_can_be_left_out(export):
    def origins(*options):
        rows = json.loads(export("--format", "json", *options))
        return {row["tc_origin"] for row in rows if row["tc_k"] is not None}

    assert origins() - origins("--no-estimates") == {"estimated"}


def test_a_name_that_looks_like_a_formula_stays_text(export, tmp_path):
    export("compounds", "-o", tmp_path / "out.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["compounds"].rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value in (FORMULA_NAME, MARKUP_NAME)} == {"s"}
    assert f"'{FORMULA_NAME}" in {row["name"] for row in rows_of(export("compounds"))}
    assert FORMULA_NAME in {row["name"] for row in json.loads(export("compounds", "--format", "json"))}
    assert next(defused([["-55.525", -1.0, "-A1", " @x", "(-)-menthol"]])) == [
        "-55.525",
        -1.0,
        "'-A1",
        "' @x",
        "(-)-menthol",
    ]


def test_every_table_and_view_can_be_exported(export, desk_project, tmp_path):
    names = [row["name"] for row in desk_project.rows("SHOW TABLES")]
    export(*names, "--compound", "benzene", "-o", tmp_path / "all.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "all.xlsx", read_only=True)
    assert workbook.sheetnames == [*names, "columns"]
    assert len(list(workbook["compounds"].values)) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["anomalie"], "did you mean anomalies"),
        (['compounds"; --'], "there is no table"),
        (["--compound", "benzenne"], "did you mean: benzene"),
        (["--convention", "mmHg"], "mmHg"),
        (["curves", "--convention", "ln kPa K"], "applies to `export antoine`"),
        (["curves", "antoine"], "holds one table"),
        (["--format", "xlsx"], "needs a file"),
        (["-o", "out.pdf"], "names no format"),
        (["-o", "absent/out.csv"], "folder does not exist"),
        (["-o", "vaporbase-data/anomalies.xlsx"], "belongs to a build"),
    ],
)
def test_bad_usage_is_explained(cli, desk_project, monkeypatch, arguments, message):
    monkeypatch.chdir(desk_project.folder)
    result = cli("export", *arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
