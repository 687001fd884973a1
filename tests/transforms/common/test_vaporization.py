import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from transforms.common.curves import CurveArrays
from transforms.common.vaporization import VaporVolumes, enthalpy_of_vaporization, vapor_volumes


@pytest.mark.parametrize("shift_k", [-5, 0, 5])
def test_a_reference_fluid_keeps_its_enthalpy_when_its_curve_ends_elsewhere(shift_k):
    """The curve has CoolProp's pressures, and a critical point that lies farther along it or short of it."""
    tc, t = PropsSI("Tcrit", "Propane") + shift_k, np.linspace(200, 355, 30)
    tau = 1 - t / tc
    terms = np.column_stack([*(tau**power * tc / t for power in (1, 1.5, 2.5, 5)), np.ones(len(t))])
    *shape, ln_pc = np.linalg.lstsq(terms, np.log(PropsSI("P", "T", t, "Q", 0, "Propane")))[0]
    curve = CurveArrays(*np.array([*shape, tc, np.exp(ln_pc), 100, tc])[:, None])
    volumes = VaporVolumes.of(vapor_volumes(curve, ["74-98-6"], ["alkane"], ["C3H8"]))

    vapor, liquid = (PropsSI("Hmolar", "T", t[t < 333], "Q", quality, "Propane") for quality in (1, 0))
    assert enthalpy_of_vaporization(curve, volumes, t[t < 333]) == pytest.approx(vapor - liquid, rel=0.01)
    assert (np.diff(enthalpy_of_vaporization(curve, volumes, np.linspace(300, tc, 50))) < 0).all()
