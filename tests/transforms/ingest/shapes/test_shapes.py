import chemicals.vapor_pressure as peer
import numpy as np
import pytest

from schemas.config import Config
from schemas.errors import InputError
from transforms.common.equations import ln_pressure
from transforms.ingest.files import read_file


def points(source, *extra):
    frame = source.records.points.round(6)
    return list(
        frame[["reported_name", "temperature_k", "pressure_pa", *extra]].itertuples(index=False, name=None)
    )


def constants(source, *extra):
    frame = source.records.constants.round(9)
    return list(frame[["property", "value", *extra]].itertuples(index=False, name=None))


def test_points_keep_their_line_uncertainty_phase_and_reference(examples):
    [source] = read_file(examples / "sources/points.csv", Config())
    ice = source.records.points.set_index("source_row").loc[6]
    assert (source.source_id, source.records_read, source.notices) == ("points", 10, ())
    assert ice[["temperature_k", "pressure_pa", "pressure_uncertainty_pa"]].tolist() == [253.15, 103.2, 0.5]
    assert ice[["phase", "origin", "reference", "reported_unit"]].tolist() == [
        "solid",
        "measured",
        "example run 2",
        "kPa",
    ]
    assert ice["raw"] == "water,7732-18-5,253.15,0.1032,0.0005,solid,example run 2"


@pytest.mark.parametrize(
    "text",
    [
        "name,T (°F),log P (kPa)\nwater,212,2",
        "name,T/°R,ln(P/bar)\nwater,671.67,0",
        "name,t_c,p_bar\nwater,100,1",
        "name,T,P\nwater,100 °C,1 bar",
        "name,T,unit,P,unit\nwater,100,C,100,kPa",
        "name,temperature,temperature_unit,pressure,pressure_unit\nwater,373.15,K,0.1,MPa",
        "name,boiling point (°C),pressure (mbar)\nwater,100,1000",
        "name,T (K),P calc (kPa),P exp (kPa)\nwater,373.15,99,100",
        "name,T (K),t (°C),P (bar),log P (Pa)\nwater,373.15,100,1,5",
        "Compound: water\nT (K),P (bar)\n373.15,1",
        "name,property,T (K),value,unit\nwater,vapor pressure,373.15,1,bar",
        "name,1 bar (°C)\nwater,100",
        "Temperatures in °C\nname,1 bar,2 bar\nwater,100,",
        "Temperatures in °C\n,Pressure (bar),\nname,1,2\nwater,100,",
        "name,t°C,P (10^5 Pa)\nwater,100,1",
        "Vapor pressure (kPa)\nname,100 °C,120 °C\nwater,100,n/a",
    ],
)
def test_ways_to_write_one_point(read_input, text):
    source = read_input(text)
    assert (points(source), source.records_read) == ([("water", 373.15, 1e5)], 1)


def test_a_file_without_a_compound_is_named_after_the_file(read_input):
    assert points(read_input("T (K),P (Pa)\n300,5", "toluene.csv")) == [("toluene", 300, 5)]
    assert points(read_input("T (K),P (Pa)\n300,5", compound="71-43-2")) == [("71-43-2", 300, 5)]


@pytest.mark.parametrize(
    "text",
    [
        "name,T (K),P (Pa)\nfirst,300,1\n,310,2\nsecond,300,3\n,310,4",
        "name,T (K),P (Pa)\nfirst,300,1\n〃,310,2\nsecond,300,3\nditto,310,4",
        "name,T (K),P (Pa)\nfirst,,\n,300,1\n,310,2\nsecond,,\n,300,3\n,310,4",
        "T (K),P (Pa)\nfirst\n300,1\n310,2\n\nsecond\n300,3\n310,4",
        "first\nT (K),P (Pa)\n300,1\n310,2\n\nsecond\nT (K),P (kPa)\n300,0.003\n310,0.004",
        "name,T (K),P (Pa),name,T (K),P (Pa)\nfirst,300,1,second,300,3\nfirst,310,2,second,310,4",
        "name,T (K),P (Pa)\nfirst,300,1\nfirst,310,2\nname,P (mPa),T (K)\nsecond,3000,300\nsecond,4000,310",
    ],
)
def test_blocks_of_rows(read_input, text):
    expected = [("first", 300, 1), ("first", 310, 2), ("second", 300, 3), ("second", 310, 4)]
    assert points(read_input(text)) == expected


def test_one_forgotten_name_is_not_filled_in(read_input):
    source = read_input("name,T (K),P (Pa)\nwater,300,1\nwater,310,2\n,320,3")
    assert source.records.points["reported_name"].isna().tolist() == [False, False, True]


def test_bad_rows_go_to_quarantine_and_the_rest_go_on(read_input):
    rows = [
        "w,300,<0.1,",
        "w,n/a,1,",
        "w,300,-999,",
        "w,hot,1,",
        "w,300,1,gas",
        "1,3-diene,300,1,l",
        "w,300,5c,",
        "w,300,1,",
    ]
    source = read_input("\n".join(["name,T (K),P (Pa),phase", *rows]))
    causes = [
        "is a limit",
        "temperature is missing",
        "pressure is missing",
        "'hot'",
        "neither liquid",
        "quotes",
        "not a unit",
    ]
    assert source.quarantine["source_row"].tolist() == [2, 3, 4, 5, 6, 7, 8]
    assert source.quarantine["raw"].tolist() == rows[:-1]
    assert all(cause in reason for cause, reason in zip(causes, source.quarantine["reason"], strict=True))
    assert points(source) == [("w", 300, 1)]


@pytest.mark.parametrize(
    ("heading", "cell", "pascals"),
    [("uncertainty (%)", 2, 20), ("u(p)/Pa", 2, 2), ("u_r(p)", 0.02, 20), ("u(T) (K)", 2, None)],
)
def test_uncertainty_columns(read_input, heading, cell, pascals):
    [found] = read_input(f"name,T (K),P (kPa),{heading}\nw,300,1,{cell}").records.points[
        "pressure_uncertainty_pa"
    ]
    assert found == pytest.approx(pascals or np.nan, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,T,P (kPa)\nw,300,1", "line 1: 'T' has no unit.*units = { temperature"),
        ("name,T (K),p_mpa\nw,300,1", "mPa or MPa.*units = { pressure"),
        ("name,T (K),P (furlongs)\nw,300,1", "'furlongs' is not a unit of pressure"),
        ("name,T (K),P (kPa)\n,°C,kPa\nw,30,1", "'K' above '°C'"),
        ("name,T (K),Druk (kPa)\nw,300,1", r"Not recognized: Druk \(kPa\).*columns ="),
        ("name,T (K),P (kPa),pressure (kPa)\nw,300,1,2", "could be the pressure"),
        ("name,T (K),P (kPa),x1\nw,300,1,0.5", "mixtures"),
        ("Probe,T (K),P (kPa)\nwater,300,1\nethanol,300,2", 'columns = { name = "Probe" }'),
        ("name,bp (°C),vapor pressure (kPa)\nw,100,3.2", "no temperature column"),
        ("name,1 kPa,10 kPa\nw,280,319", "'1 kPa' has no unit"),
        ("name,20 °C,40 °C\nw,2.3,7.4", "'20 °C' has no unit"),
        ("name,Tc,Pc (bar)\nw,647,220", "'Tc' has no unit"),
        ("300,1\n310,2", "no header was found"),
        ("", "the file is empty"),
    ],
)
def test_what_is_unclear_is_refused_with_its_remedy(read_input, text, message):
    with pytest.raises(InputError, match=f"data.csv.*{message}"):
        read_input(text)


def test_settings_state_what_the_file_does_not(read_input):
    source = read_input(
        "Probe,x,y,T (K)\nice,-10,2.6,999",
        columns={"name": "probe", "temperature": "x", "pressure": "y"},
        units={"temperature": "°C", "pressure": "mbar"},
        phase="solid",
        origin="compiled",
        citation="Notebook 7",
        priority=2,
    )
    assert points(source, "phase", "origin") == [("ice", 263.15, 260, "solid", "compiled")]
    assert (source.citation, source.priority) == ("Notebook 7", 2)
    with pytest.raises(InputError, match="names 'Prob', which is no heading here; did you mean 'Probe'"):
        read_input("Probe,T (K),P (Pa)\nice,263,260", columns={"name": "Prob"})


def test_table_a1(cases):
    [source] = read_file(cases / "yamamoto_table_a1.csv", Config())
    found = source.records.points
    assert (found["reported_name"].nunique(), len(found), len(source.records.constants)) == (69, 297, 276)
    assert ("Acetic acid", 329.05, 1e4) in points(source)
    assert "only K agrees with 'Tb [K]'" in source.notices[0]


def test_a_handbook_in_celsius_is_not_read_in_the_unit_of_its_boiling_points(read_input):
    source = read_input("name,1 kPa,10 kPa,Tb (K)\ndodecane,85.8,141.1,489.4")
    assert points(source) == [("dodecane", 358.95, 1e3), ("dodecane", 414.25, 1e4)]


def test_a_handbook_may_mark_solids_and_estimates(read_input):
    source = read_input("name,100 Pa,1 kPa,10 kPa\n,°C,°C,°C\nwater,-20.3 s,7.0,46 e")
    assert points(source, "phase", "origin") == [
        ("water", 252.85, 100, "solid", "measured"),
        ("water", 280.15, 1e3, "liquid", "measured"),
        ("water", 319.15, 1e4, "liquid", "estimated"),
    ]


@pytest.mark.parametrize(
    ("heading", "marks"),
    [
        ("source", ("exp", "calc")),
        ("Tc measured?", ("yes", "no")),
        ("flag", ("M", "E")),
        ("flag", ("E", "P")),
    ],
)
def test_marks_of_origin(read_input, heading, marks):
    source = read_input(f"name,Tc (K),{heading}\nwater,647,{marks[0]}\nodd,500,{marks[1]}")
    assert source.records.constants["origin"].tolist() == ["measured", "estimated"]


def test_a_row_without_values_is_no_footnote_and_a_footnote_no_row(read_input):
    source = read_input(
        "name,T (K),P (Pa)\nx,,\nw,300,1\nw,,\n\nMeasured by the laboratory, 2019\nAll dried."
    )
    assert (source.quarantine["source_row"].tolist(), source.records_read) == ([2, 4], 3)


def test_wide_constants(read_input):
    source = read_input(
        "name,formula,Tb (°C),Tc (K),u(Tc),pc_mpa,critical density (g/cm3),ω,omega flag\n"
        "water,H2O,-999,647.1,0.1 K,22.06(1),0.322,0.344,est\nodd,,-274.15,0,,<3,0.3,,"
    )
    assert constants(source, "origin") == [
        ("tb", -1, "compiled"),
        ("tc", 647.1, "compiled"),
        ("tc", 0, "compiled"),
        ("pc", 22.06e6, "compiled"),
        ("vc", pytest.approx(55.95e-6, rel=1e-3), "compiled"),
        ("omega", 0.344, "estimated"),
    ]
    assert source.records.constants["uncertainty"].dropna().tolist() == pytest.approx([0.1, 1e4])
    assert (len(source.quarantine), source.skipped) == (2, {"cells marked as missing": 1})


def test_an_uncertainty_belongs_to_the_constant_on_its_left(read_input):
    source = read_input("name,Tc (K),±,Pc (bar),±,error\nwater,647,2,220,3,4")
    assert constants(source, "uncertainty") == [("tc", 647, 2), ("pc", 220e5, 3e5)]
    assert source.notices == ("columns not read: 'error'",)


def test_long_constants(examples, read_input):
    [source] = read_file(examples / "sources/constants_long.csv", Config())
    assert constants(source, "origin", "uncertainty")[:4] == [
        ("tb", 373.12, "measured", 0.01),
        ("tc", 647.1, "measured", 0.1),
        ("pc", 22.064e6, "measured", 5000),
        ("tc", 513.4, "measured", 0.5),
    ]
    assert constants(source, "origin")[4] == ("omega", 0.565, "estimated")
    source = read_input("name,property,value,unit\nw,Tc,647,K\nw,Pc,220,\nw,viscosity,1,cP")
    assert (constants(source), source.skipped) == ([("tc", 647)], {"values of 'viscosity'": 1})
    assert "no unit" in source.quarantine["reason"].item()


def test_a_constant_repeated_beside_points_is_one_value(read_input):
    source = read_input("name,T (K),P (Pa),Tc (K)\nw,300,1,647\nw,310,2,647")
    assert (len(points(source)), constants(source)) == (2, [("tc", 647)])


def test_coefficients_give_the_curves_that_chemicals_computes(examples, read_input):
    [source] = read_file(examples / "sources/coefficients.csv", Config())
    expected = [
        peer.Antoine(350 - 273.15, 6.86033, 1184.24, 217.572) * 101325 / 760,
        peer.Antoine(350, 13.9316, 3056.96, -55.525, base=np.e) * 1e3,
        peer.Wagner(350, 562.16, 48.98e5, -7.01433, 1.55256, -1.8479, -3.713),
        peer.Wagner_original(350, 591.72, 41.0645e5, -7.28607, 1.38091, -2.83433, -2.79168),
        np.exp(76.945 - 6729.8 / 350 - 8.179 * np.log(350) + 5.3017e-6 * 350**2),
    ]
    assert np.exp(ln_pressure(source.records.correlations, [350] * 5)) == pytest.approx(expected)
    assert source.records.constants.empty

    text = "name,A,B,C,Tc (K),t0 (°C),n,E,F\nx,4.0,1000,230,500,60,2.3,50,900"
    extended = read_input(text, equation="extended Antoine, log10 bar °C").records.correlations
    theirs = peer.TRC_Antoine_extended(450, 500, 60, 9.0, 1000, 230 - 273.15, 2.3, 50, 900)
    assert np.exp(ln_pressure(extended, [450])) == pytest.approx([theirs])


def test_a_range_in_one_column(read_input):
    text = "name,A,B,C,T range (°C)\nbenzene,6.90565,1211.033,220.79,-8 to 103\n"
    text += "water,8.07131,1730.63,233.426,1-100"
    found = read_input(text, equation="log10 mmHg C").records.correlations
    assert found[["c", "t_min_k", "t_max_k"]].iloc[0].tolist() == pytest.approx([-52.36, 265.15, 376.15])


def test_a_row_with_an_unknown_equation_or_a_surplus_coefficient_is_quarantined(read_input):
    source = read_input(
        "name,equation,A,B,C,D\nx,ln Pa K,20,3000,-50,\ny,Riedel,1,2,3,4\nz,ln Pa K,20,3000,-50,7"
    )
    assert source.records.correlations["reported_name"].tolist() == ["x"]
    assert sorted(source.quarantine["source_row"]) == [3, 4]
