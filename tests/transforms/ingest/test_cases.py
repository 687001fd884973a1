"""The small files of tests/cases/files, each of a kind that was once misread, refused or crashed on."""

import pytest

from schemas.config import Config
from transforms.common.equations import ln_pressure
from transforms.ingest.files import read_file

LN_ATMOSPHERE = 11.52609


@pytest.fixture
def read(cases):
    def read(name):
        [source] = read_file(cases / "files" / name, Config())
        assert source.records_read == len(source.records) + len(source.quarantine)
        return source

    return read


def constants(source, name):
    rows = source.records.constants
    return dict(rows[rows["reported_name"] == name][["property", "value"]].to_numpy())


def test_a_header_alone_is_one_line_and_status_2(cli, cases, small_warehouse):
    outcome = cli("check", cases / "files/header_only.csv", "-w", small_warehouse)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert "header_only.csv: holds no vapor pressures" in outcome.err


def test_canteras_yaml(read):
    assert constants(read("species_list.yaml"), "CH4") == {"tc": 190.56, "pc": 4.599e6}


def test_aspens_seven_terms(read):
    water = read("seven_terms.csv").records.correlations.head(1)
    assert ln_pressure(water, [373.15]) == pytest.approx([LN_ATMOSPHERE], abs=1e-3)


def test_a_convention_in_the_headings(read):
    found = read("hint_ln.csv").records.correlations
    assert set(found["reported_unit"]) == {"log10(P/atm) = A - B/(t/°C + C)"}
    assert found["t_min_k"][0] == pytest.approx(279.15)


def test_a_pasted_webbook_table(read):
    found = read("ammonia.txt").records.correlations
    assert found[["t_min_k", "t_max_k"]].to_numpy().tolist() == [[164, 239.6], [239.6, 371.5]]
    assert ln_pressure(found, [239.8, 239.8]) == pytest.approx([LN_ATMOSPHERE] * 2, abs=0.03)


def test_of_an_environmental_table_only_the_wrong_row_is_found(cli, cases, build_directly, tmp_path):
    # From Perry's Table 2-8 and the CRC Handbook.
    (tmp_path / "liquids.csv").write_text(
        """name,equation,A,B,C,D,E,Tmin (K),Tmax (K),Tm (K)
benzene,DIPPR 101,83.107,-6486.2,-9.2194,6.9844e-06,2,278.68,562.05,278.68
naphthalene,DIPPR 101,62.964,-8137.5,-5.6317,2.2675e-18,6,353.43,748.4,353.43
phenol,DIPPR 101,95.444,-10113,-10.09,6.7603e-18,6,314.06,694.25,314.06
benzoic acid,DIPPR 101,88.513,-11829,-8.6826,2.3248e-19,6,395.45,751,395.45
biphenyl,DIPPR 101,77.314,-9910.4,-7.5079,2.2385e-18,6,342.2,773,342.2
phenanthrene,DIPPR 101,72.958,-10943,-6.7902,1.085e-18,6,372.38,869,372.38
toluene,DIPPR 101,76.945,-6729.8,-8.179,5.3017e-06,2,178.18,591.75,178.18
"""
    )
    (tmp_path / "toluene.csv").write_text("name,A,B,C,equation\ntoluene,6.95464,1344.8,219.48,log10 mmHg C")
    (tmp_path / "vaporbase.toml").touch()
    build_directly(tmp_path / "data", sorted(tmp_path.glob("*.csv")), tmp_path / "vaporbase.toml")
    outcome = cli("check", cases / "files/solids_at_25C.csv", "-w", tmp_path / "data", "--format", "csv")
    assert [line.split(",")[0] for line in outcome.out.splitlines()[1:]] == ["9"]


def test_one_fluid_with_nested_blocks(read):
    source = read("fluid.json")
    assert constants(source, "1-butanol") == {"tb": 390.9, "tc": 563, "pc": 4.414e6, "tt": 184.5}
    assert source.records.points.empty


def test_merged_cells_in_ods(read):
    assert read("merged_phase.ods").records.points["phase"].tolist() == ["solid"] * 3


def test_a_cell_formatted_as_per_cent(read):
    points = read("percent_uncertainty.xlsx").records.points
    assert points["pressure_uncertainty_pa"][0] == pytest.approx(200.6)


@pytest.mark.parametrize(
    ("name", "rows", "cause"),
    [
        ("error_cell.xlsx", [2], "error #DIV/0!"),
        ("formula_uncached_constants.xlsx", [2, 3], "no saved value"),
    ],
)
def test_a_cell_that_has_no_value_is_quarantined(read, name, rows, cause):
    quarantine = read(name).quarantine
    assert quarantine["source_row"].tolist() == rows
    assert quarantine["reason"].str.contains(cause).all()


def test_the_case_of_a_prefix(read):
    assert read("millinewton.csv").records.points["pressure_pa"].tolist() == [0.025]


def test_a_standard_uncertainty(read):
    first = read("std_uncertainty.xml").records.points.iloc[0]
    assert first[["pressure_uncertainty_pa", "coverage_factor"]].tolist() == [20, 1]


def test_a_melting_point(read):
    assert constants(read("melting_point.xml"), "methanol") == {"tm": 175.6}


def test_one_bad_member(read):
    source = read("one_bad_member.tgz")
    assert (len(source.records.points), source.skipped["files that cannot be read"]) == (3, 1)
    assert "j.fluid.2018.07.020.xml, line 8: not valid XML" in source.notices[0]
