import re
import tarfile

import pytest

from schemas.config import Config
from schemas.errors import InputError
from transforms.ingest.files import read_file

PRESSURE = "Vapor or sublimation pressure, kPa"


@pytest.fixture
def paper(examples):
    return (examples / "sources/thermoml.xml").read_text()


def test_points_carry_method_uncertainty_doi_and_line(read_input, paper):
    first = read_input(paper).records.points.iloc[0]
    assert first[["temperature_k", "pressure_pa", "pressure_uncertainty_pa"]].tolist() == [293.15, 13030, 20]
    assert first[["phase", "dataset", "method"]].tolist() == [
        "liquid",
        "10.0000/example",
        "Closed cell (Static) method",
    ]
    assert first["reported_inchi"] == "InChI=1S/CH4O/c1-2/h2H,1H3"
    assert "13.03" in paper.splitlines()[first["source_row"]]


def test_sublimation_and_boiling_temperatures(read_input, paper):
    assert set(read_input(paper.replace("Liquid", "Crystal")).records.points["phase"]) == {"solid"}
    boiling = paper.replace(PRESSURE, "Boiling temperature at pressure P, K")
    boiling = boiling.replace(
        "<eTemperature>Temperature, K</eTemperature>", "<ePressure>Pressure, kPa</ePressure>"
    )
    assert read_input(boiling).records.points[["temperature_k", "pressure_pa"]].iloc[0].tolist() == [
        13.03,
        293150,
    ]


@pytest.mark.parametrize(
    ("name", "stored", "value"),
    [
        ("Critical pressure, kPa", "pc", 13030),
        ("Critical density, kg/m3", "vc", 0.032042 / 13.03),
        ("Normal boiling temperature, K", "tb", 13.03),
        ("Triple point temperature, K", "tt", 13.03),
    ],
)
def test_constants(read_input, paper, name, stored, value):
    first = read_input(
        paper.replace(PRESSURE, name).replace("<ePhase>Gas", "<ePhase>Crystal")
    ).records.constants.iloc[0]
    assert (first["property"], first["value"], first["origin"]) == (
        stored,
        pytest.approx(value, rel=1e-4),
        "measured",
    )


def test_what_is_skipped_is_counted(read_input, paper):
    mixture = read_input(re.sub("(<Component>.*</Component>)", r"\1\1", paper))
    assert (mixture.records_read, mixture.skipped) == (0, {"values for mixtures": 3})
    assert read_input(paper.replace(PRESSURE, "Viscosity, Pa*s")).skipped == {"values of other properties": 3}


def test_a_dataset_that_arrives_twice_counts_once(tmp_path, paper):
    (tmp_path / "a.xml").write_text(paper)
    (tmp_path / "b.xml").write_text(paper.replace("  ", "\t"))
    (tmp_path / "c.xml").write_text(paper.replace("10.0000/example", "10.0000/another"))
    (tmp_path / "c.json").write_text('{"Citation": {}, "Compound": []}')
    [source] = read_file(tmp_path, Config())
    assert source.records.points["source_part"].value_counts().to_dict() == {"a.xml": 3, "c.xml": 3}
    assert source.skipped == {"JSON copies of ThermoML files": 1, "values of datasets that arrived twice": 3}


def test_entities_depth_and_damage_are_refused(read_input, paper, tmp_path):
    (tmp_path / "private.txt").write_text("private")
    declared = (
        f'<!DOCTYPE DataReport [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>\n<DataReport '
    )
    with pytest.raises(InputError, match="declares entities"):
        read_input(paper.replace("<DataReport ", declared).replace("methanol", "&x;"))
    with pytest.raises(InputError, match="max_xml_depth"):
        read_input(paper.replace("<Version>", "<a>" * 70 + "</a>" * 70 + "<Version>"))
    with pytest.raises(InputError, match=r"line \d+: not valid XML"):
        read_input(paper[:-30])


def test_the_real_sample_gives_its_known_counts(outside_data):
    path = outside_data / "thermoml_xml.tgz"
    [source] = read_file(path, Config())
    points, constants = source.records.points, source.records.constants
    is_boiling = points["raw"].str.startswith("Boiling")
    assert points[~is_boiling]["phase"].value_counts().to_dict() == {"liquid": 1703, "solid": 1159}
    assert is_boiling.sum() == 14 and source.quarantine.empty
    assert constants["property"].value_counts()[["tb", "tc", "pc", "vc"]].tolist() == [42, 4, 1, 2]
    with tarfile.open(path) as archive:
        values = sum(
            archive.extractfile(member).read().count(b"<PropertyValue>")
            for member in archive
            if member.isfile()
        )
    assert source.records_read + sum(source.skipped.values()) == values


@pytest.mark.parametrize(
    ("described", "factor"),
    [
        ("", 2),
        ("<nUncertLevOfConfid>99</nUncertLevOfConfid>", 2.58),
        ("<nCoverageFactor>3</nCoverageFactor><nUncertLevOfConfid>95</nUncertLevOfConfid>", 3),
    ],
)
def test_an_expanded_uncertainty_has_the_factor_of_its_assessment(read_input, cases, described, factor):
    assessments = "".join(
        f"<PropUncertainty><nUncertAssessNum>{number}</nUncertAssessNum>{text}</PropUncertainty>"
        for number, text in ((2, "<nCoverageFactor>5</nCoverageFactor>"), (1, described))
    )
    paper = (cases / "files/std_uncertainty.xml").read_text().replace("nStdUncert", "nExpandUncert")
    first = read_input(paper.replace("</Property>", assessments + "</Property>")).records.points.iloc[0]
    assert first[["pressure_uncertainty_pa", "coverage_factor"]].tolist() == [20, factor]


@pytest.mark.parametrize(("phase", "stored"), [("Liquid", "hvap"), ("Crystal", "hsub")])
def test_an_enthalpy_of_vaporization_keeps_its_temperature(read_input, paper, phase, stored):
    paper = paper.replace(PRESSURE, "Molar enthalpy of vaporization or sublimation, kJ/mol")
    first = read_input(paper.replace("Liquid", phase)).records.constants.iloc[0]
    assert first[["property", "value", "temperature_k"]].tolist() == [stored, 13030, 293.15]


def test_only_a_transition_to_the_liquid_is_fusion(read_input, cases):
    paper = (cases / "files/melting_point.xml").read_text()
    paper = paper.replace("Normal melting temperature, K", "Molar enthalpy of transition or fusion, kJ/mol")
    assert read_input(paper).records.constants[["property", "value"]].values.tolist() == [["hfus", 175600]]
    assert read_input(paper.replace("Liquid", "Crystal 2")).records_read == 0


def test_unreadable_papers_are_counted_unless_there_is_no_other(tmp_path, paper):
    for number in range(12):
        (tmp_path / f"bad{number:02}.xml").write_text(paper[:-30])
    with pytest.raises(InputError, match=r"bad00.xml, line \d+: not valid XML"):
        read_file(tmp_path, Config())
    (tmp_path / "good.xml").write_text(paper)
    [source] = read_file(tmp_path, Config())
    assert (source.records_read, source.files_read, source.files_unreadable) == (3, 1, 12)
    assert source.notices[-1] == "skipped 2 more files that cannot be read"
