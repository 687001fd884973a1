"""Enthalpies of vaporization from a warehouse's curves, against CoolProp and against handbooks."""

from typing import Annotated

import numpy as np
import pandas as pd
import typer
from CoolProp import CoolProp
from scipy.optimize import least_squares

from schemas.vocabulary import GAS_CONSTANT
from transforms.common import vaporization
from transforms.common.curves import CurveArrays, Floats
from vaporbase.cli.options import WarehouseOption
from warehouse.render.terminal import print_frame
from warehouse.store.builds import DEFAULT_WAREHOUSE, find_build
from warehouse.store.connection import BuildTables

_LOWEST_TR, _HIGHEST_SCORED_TR, _SAMPLES = 0.45, 0.9, 10
_NEAR_CRITICAL_TR = (0.93, 0.96)
_TOLERANCE = 0.02
_FOLDS = 5
_HAGGENMACHER = (1.0, 3.0, 0.5)
_FREE_COEFFICIENTS = np.array([[True] * 3, [True, False, False], [True] * 3])


def saturation_states() -> pd.DataFrame:
    """ΔZ and the enthalpy of each of CoolProp's pure fluids, from its triple point or 0.45 Tc upwards."""
    rows = []
    for fluid in CoolProp.FluidsList():
        if CoolProp.get_fluid_param_string(fluid, "pure") != "true":
            continue
        state, cas = CoolProp.AbstractState("HEOS", fluid), CoolProp.get_fluid_param_string(fluid, "CAS")
        tc, pc = state.T_critical(), state.p_critical()
        scored = np.linspace(max(state.Ttriple() / tc, _LOWEST_TR), _HIGHEST_SCORED_TR, _SAMPLES)
        for tr in (*scored, *_NEAR_CRITICAL_TR):
            state.update(CoolProp.QT_INPUTS, 0, tr * tc)
            liquid_h, liquid_v = state.hmolar(), 1 / state.rhomolar()
            state.update(CoolProp.QT_INPUTS, 1, tr * tc)
            delta_z = state.p() * (1 / state.rhomolar() - liquid_v) / (GAS_CONSTANT * tr * tc)
            rows.append((fluid, cas, tr * tc, tr, state.p() / pc, delta_z, state.hmolar() - liquid_h))
    return pd.DataFrame(rows, columns=["fluid", "cas", "temperature_k", "tr", "pr", "delta_z", "value"])


def _misses(exponents: Floats, states: pd.DataFrame) -> Floats:
    p, q, m = exponents.T
    base = 1 - states["pr"].to_numpy() ** p / states["tr"].to_numpy() ** q
    return np.maximum(base, 1e-9) ** m / states["delta_z"].to_numpy() - 1


def general_coefficients(states: pd.DataFrame) -> Floats:
    factors = vaporization.shape_factors(CurveArrays.of(states))

    def filled(free: Floats) -> Floats:
        coefficients = np.zeros(_FREE_COEFFICIENTS.shape)
        coefficients[_FREE_COEFFICIENTS] = free
        return coefficients

    start = np.column_stack([_HAGGENMACHER, np.zeros((3, 2))])[_FREE_COEFFICIENTS]
    fit = least_squares(lambda x: _misses(factors @ filled(x).T, states), start, loss="soft_l1", f_scale=0.01)
    return filled(fit.x)


def write_reference_fluids(states: pd.DataFrame) -> None:
    rows = [
        (cas, fluid, *least_squares(_misses, _HAGGENMACHER, args=(own,), bounds=(0, 10)).x.round(5))
        for (fluid, cas), own in states.groupby(["fluid", "cas"])
    ]
    table = pd.DataFrame(rows, columns=["cas", "fluid", *vaporization.EXPONENT_COLUMNS])
    for column, name in (("tc_k", "Tcrit"), ("pc_pa", "Pcrit")):
        table[column] = [float(f"{CoolProp.PropsSI(name, fluid):.6g}") for fluid in table["fluid"]]
    table.to_csv(vaporization.REFERENCE_FLUIDS, index=False)


def _errors(cases: pd.DataFrame, exponents: Floats | None = None) -> pd.Series:
    """Relative errors against `value`: as published, or with these exponents."""
    curves = CurveArrays.of(cases)
    columns = vaporization.vapor_volumes(curves, cases["cas"], cases["family"], cases["formula"])
    if exponents is not None:
        columns |= dict(zip(vaporization.EXPONENT_COLUMNS, exponents.T, strict=True))
    volumes = vaporization.VaporVolumes.of(columns)
    found = vaporization.enthalpy_of_vaporization(curves, volumes, cases["temperature_k"].to_numpy())
    return (found / cases["value"] - 1).abs()


def _against_coolprop(states: pd.DataFrame) -> pd.DataFrame:
    folds = pd.factorize(states["fluid"])[0] % _FOLDS
    held_out = vaporization.shape_factors(CurveArrays.of(states))
    for fold in range(_FOLDS):
        held_out[folds == fold] = held_out[folds == fold] @ general_coefficients(states[folds != fold]).T
    variants = {
        "as published: each fluid's own volumes, in sample": None,
        "general exponents, fluid held out": held_out,
        "Haggenmacher's exponents": np.tile(_HAGGENMACHER, (len(states), 1)),
    }
    rows = []
    for name, exponents in variants.items():
        errors = _errors(states, exponents).fillna(np.inf)[states["tr"] <= _HIGHEST_SCORED_TR]
        worst = errors.groupby(states["fluid"]).max()
        rows.append((name, len(worst), 100 * (worst <= _TOLERANCE).mean(), 100 * worst.median()))
    return pd.DataFrame(rows, columns=["volumes", "fluids", "within_2_pct_throughout", "median_worst_pct"])


def _against_handbooks(cases: pd.DataFrame) -> pd.DataFrame:
    kinds = np.where(cases["family"] == "acid", "carboxylic acids", "others")
    errors = (100 * _errors(cases)).groupby(kinds)
    return errors.agg(n="count", median_pct="median").reset_index(names="CRC values at Tb")


def main(
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    refit: Annotated[bool, typer.Option(help="Write the fluids' exponents, and print the general.")] = False,
) -> None:
    tables = BuildTables(find_build(warehouse))
    curves = tables["recommended_curves"].query("phase == 'liquid'")
    curves = curves.merge(tables["compounds"][["compound_id", "cas", "family", "formula"]])
    every_state = saturation_states()
    states = every_state.merge(curves, on="cas")
    if refit:
        write_reference_fluids(every_state)
        print(general_coefficients(states).round(3).tolist())
    print_frame(_against_coolprop(states).round(2))
    handbook = tables["liquid_references"].query("property == 'enthalpy_of_vaporization_at_tb'")
    others = curves[~curves["cas"].isin(every_state["cas"])]
    print("\nCompounds that CoolProp lacks")
    print_frame(_against_handbooks(handbook.query("handbook == 'crc'").merge(others)).round(2))


if __name__ == "__main__":
    typer.run(main)
