import numpy as np
import pytest

from schemas.records import Records
from transforms.common.normalize import normalize
from transforms.screening.phases import judge_phases


def water(kelvin):
    """Murphy and Koop, Q. J. R. Meteorol. Soc. 131, 1539 (2005), equation 10."""
    rest = 53.878 - 1331.22 / kelvin - 9.44523 * np.log(kelvin) + 0.014025 * kelvin
    main = 54.842763 - 6763.22 / kelvin - 4.210 * np.log(kelvin) + 0.000367 * kelvin
    return np.exp(main + np.tanh(0.0415 * (kelvin - 218.8)) * rest)


def ice(kelvin):
    """Their equation 7."""
    return np.exp(9.550426 - 5723.265 / kelvin + 3.53068 * np.log(kelvin) - 0.00728332 * kelvin)


@pytest.fixture
def judged(read_input):
    """The records of a table about water, judged beside its melting point and its liquid."""

    def records(text, name, **settings):
        found = normalize([read_input(text, name, **settings)])
        return found.map(lambda frame: frame.assign(compound_id="water"))

    liquid = "".join(f"\nwater,{t},{water(t)},273.15,6010" for t in range(275, 330, 10))
    reference = records("name,T (K),P (Pa),Tm (K),Hfus (J/mol)" + liquid, "reference.csv", phase="liquid")

    def judge(text, **settings):
        own = records(text, "own.csv", **settings)
        found = judge_phases(own, reference)
        assert found.stacked("record_id").equals(own.stacked("record_id"))
        return found

    return judge


def table(below, temperatures):
    rows = (f"\nwater,{t},{(below if t < 273 else water)(t)}" for t in temperatures)
    return "name,T (K),P (Pa)" + "".join(rows)


@pytest.mark.parametrize("temperatures", [(235, 240, 250, 260), (235, 245, 255, 265, 280, 290, 300)])
def test_ice_is_told_from_supercooled_water(judged, temperatures):
    frozen = judged(table(ice, temperatures)).points
    assert ((frozen["phase"] == "solid") == (frozen["temperature_k"] < 273)).all()
    assert set(frozen.query("phase == 'solid'")["phase_basis"]) == {"inferred"}
    assert set(judged(table(water, temperatures)).points["phase"]) == {"liquid"}


def test_a_stated_phase_stands(judged):
    assert set(judged(table(ice, (235, 250)), phase="liquid").points["phase"]) == {"liquid"}


def test_an_equation_below_the_melting_point(judged):
    text = "name,equation,A,B,C,Tmin (K),Tmax (K)\nwater,ln Pa K,28.90,6141,0,220,273"
    assert judged(text).correlations["phase"].tolist() == ["solid"]


@pytest.mark.parametrize(("fusion_over_r", "phase"), [(0, "liquid"), (60, "solid")])
def test_the_bend_of_a_large_molecules_curve_is_no_change_of_phase(read_input, fusion_over_r, phase):
    # Like a C60 alkane: at its melting point ΔHvap is 260 kJ/mol, and ΔCp is −500 J/(mol K).
    kelvin, tm = np.arange(298.0, 540, 20), 372
    x = 1 - tm / kelvin
    pascals = np.exp(-20 + 84 * x - 60 * (np.log(kelvin / tm) - x) + fusion_over_r * np.minimum(x, 0))
    rows = "".join(f"\nwax,{t},{p},{tm},890" for t, p in zip(kelvin, pascals, strict=True))
    own = normalize([read_input("name,T (K),P (Pa),Tm (K),Tb (K)" + rows)])
    points = judge_phases(own.map(lambda frame: frame.assign(compound_id="wax"))).points
    assert set(points.query("temperature_k < @tm")["phase"]) == {phase}


def test_without_a_melting_point_nothing_is_judged(read_input):
    own = normalize([read_input(table(ice, (235, 250)))]).map(lambda frame: frame.assign(compound_id="water"))
    assert judge_phases(own, Records()).points.equals(own.points)
