import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from schemas.tables import published_tables
from schemas.tables.curation import RecommendedConstants
from schemas.tables.liquids import LIQUID_UNITS
from schemas.vocabulary import RECOMMENDED_COLUMNS
from transforms.antoine import fit_antoine
from transforms.common.normalize import normalize
from transforms.estimation.cross_validation import folds_of
from transforms.evaluation.liquid_estimates import estimate_liquid
from transforms.evaluation.liquids import evaluate_liquids, of_known_compounds
from transforms.identity import identify
from transforms.ingest.builtin.catalogue import PRIMARY_TABLES
from transforms.ingest.builtin.liquid_references import read_liquid_references
from transforms.methods.descriptors import describe_structures
from vaporbase.cli.printing.liquids import print_liquid
from warehouse.store.builds import find_build
from warehouse.store.connection import BuildTables

TOLUENE = "YXFVVABEGXRONW-UHFFFAOYSA-N"
BLANK = {name: model.blank() for name, model in published_tables().items()}


@pytest.fixture(scope="module")
def handbook():
    return read_liquid_references()


@pytest.fixture(scope="module")
def known(handbook):
    """The fluids that have a reference equation, with its constants and Poling's Antoine constants."""
    heos, poling = (next(t for t in PRIMARY_TABLES if t.source_id == s) for s in ("heos", "poling_antoine"))
    constants = heos.read(only=set(handbook["cas"]))
    found = identify(
        normalize([constants, poling.read(only=set(constants.records.constants["reported_cas"]))])
    )
    values = found.records.constants.pivot_table("value", "compound_id", "property")
    values = values.rename(columns=RECOMMENDED_COLUMNS | {"tt": "tm_k"}).reset_index()
    origins = {f"{name}_origin": "measured" for name in RECOMMENDED_COLUMNS} | {"vc_origin": "estimated"}
    return BLANK | {
        **found.records.tables(),
        **fit_antoine(found.records, 0),
        "compounds": found.compounds,
        "molecular_descriptors": describe_structures(found.compounds, 0),
        "recommended_constants": RecommendedConstants.conform(values.assign(**origins)),
    }


@pytest.fixture(scope="module")
def tables(known, handbook):
    return known | evaluate_liquids(known, handbook, 0)


def only_toluene(known):
    return {name: t[t["compound_id"] == TOLUENE] if "compound_id" in t else t for name, t in known.items()}


def test_each_property_has_a_classical_and_a_cross_validated_error(tables):
    for name in ("liquid_references", "method_errors", "method_wins", "fitted_models", "model_coefficients"):
        published_tables()[name].validate(tables[name])
    overall = tables["method_errors"].query("slice_by == 'all' and n_compounds >= 40")
    kinds = overall.groupby("property")["evaluation"].agg(set).to_dict()
    assert kinds == {name: {"published_coefficients", "cross_validated"} for name in LIQUID_UNITS}
    assert overall.query("method == 'expansion_refit'")["median_abs_pct"].max() < 15


def test_a_compounds_own_values_never_reach_its_scored_prediction(tables, known, handbook):
    own = handbook.query("property == 'enthalpy_of_vaporization_at_tb'")
    spoiled = own.assign(value=own["value"].mask(own["cas"] == "108-88-3", 1e4))
    before, after = (
        result["method_predictions"]
        .query("property == 'enthalpy_of_vaporization_at_tb' and method == 'expansion_refit'")
        .reset_index(drop=True)
        for result in (tables, evaluate_liquids(known, spoiled.sample(frac=1, random_state=0), 0))
    )
    same_fold = folds_of(before["compound_id"], 0) == folds_of(pd.Series([TOLUENE]), 0)
    assert TOLUENE in set(before["compound_id"])
    assert np.array_equal(before["predicted"] == after["predicted"], same_fold)


def test_values_far_below_the_melting_point_are_not_scored(known, handbook):
    toluene = only_toluene(known)
    toluene["recommended_constants"] = toluene["recommended_constants"].assign(tm_k=1687.0)
    result = evaluate_liquids(toluene, handbook, 0)
    assert len(result["liquid_references"]) and result["method_errors"].empty


def test_no_compounds_give_empty_tables(handbook):
    result = evaluate_liquids(BLANK, handbook, 0)
    assert [name for name, table in result.items() if len(table)] == ["model_coefficients"]
    assert result["model_coefficients"]["value"].isna().all()


def test_estimates_follow_the_reference_equation_and_state_their_basis(tables):
    rows = estimate_liquid(tables, TOLUENE, 330)
    best = rows[rows["best"]].set_index("property")
    assert list(best.index) == list(LIQUID_UNITS)
    for name, output, tolerance in [("liquid_density", "D", 0.04), ("surface_tension", "I", 0.06)]:
        expected = PropsSI(output, "T", 330, "Q", 0, "Toluene")
        assert best.loc[name, "value"] == pytest.approx(expected, rel=tolerance)
    assert best.loc["enthalpy_of_vaporization_at_tb", "temperature_k"] == pytest.approx(383.75, abs=0.1)
    assert "expansion" not in set(rows["method"])

    yen_woods = rows.query("method == 'yen_woods'").iloc[0]
    band = tables["method_errors"].query("method == 'yen_woods' and slice == '0.5-0.6'").iloc[0]
    assert yen_woods["inputs"] == "measured: Tc, Pc; estimated: Vc"
    assert yen_woods["error_pct"] == band["median_abs_pct"]


def test_each_set_of_antoine_constants_gives_its_own_results(tables):
    fits = tables["antoine_fits"]
    steeper = fits.assign(b=fits["b"].mask(fits["method"] == "marquardt", 1.1 * fits["b"]))
    rows = estimate_liquid(tables | {"antoine_fits": steeper}, TOLUENE, 330).dropna(subset="antoine")
    values = rows.pivot_table("value", "property", "antoine")
    # The refits are to samples of the published curve, so the untouched one has to agree with it.
    assert values["ga"].tolist() == pytest.approx(values["published"].tolist(), rel=1e-4)
    assert values.loc[["tb", "tc", "pc"], "ga"].tolist() == pytest.approx([383.75, 591.75, 4.126e6], rel=0.05)
    assert (values["marquardt"] != values["ga"])[["tb", "tc", "pc", *LIQUID_UNITS]].all()


@pytest.mark.parametrize(("temperature_k", "note"), [(600, "needs T below Tc"), (170, "supercooled")])
def test_temperatures_where_there_is_no_stable_liquid(tables, temperature_k, note):
    assert (
        note in estimate_liquid(tables, TOLUENE, temperature_k).query("method == 'yen_woods'")["note"].iloc[0]
    )


def test_a_warehouse_too_small_to_refit_still_gives_the_classical_methods(known, handbook, capsys):
    toluene = only_toluene(known)
    print_liquid(toluene | evaluate_liquids(toluene, handbook, 0), TOLUENE, 330)
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("brock_bird", "too little data", "published: poling_antoine"))


def test_a_compound_without_constants_says_what_it_needs(known, capsys):
    print_liquid(BLANK | {"compounds": known["compounds"]}, TOLUENE, 330)
    printed = capsys.readouterr().out
    assert "needs Tc" in printed and "no Antoine constants to compare" in printed


@pytest.mark.parametrize("temperature_k", [280.0, 330.0, 373.15, 480.0, 560.0])
def test_a_handbooks_value_comes_first_and_follows_the_reference_equation(handbook, temperature_k):
    water = {"compound_id": "water", "cas": "7732-18-5", "formula": "H2O", "family": "inorganic"}
    water |= {"name": "water", "molar_mass_g_mol": 18.015, "tb_k": 373.12, "tc_k": 647.1, "pc_pa": 2.206e7}
    row = pd.DataFrame([water | {"omega": 0.344}])
    own = BLANK | {
        name: published_tables()[name].conform(row) for name in ("compounds", "recommended_constants")
    }
    own["liquid_references"] = of_known_compounds(handbook, own["compounds"])
    rows = estimate_liquid(own, "water", temperature_k)
    first = rows.drop_duplicates("property").set_index("property")
    assert first["best"].all() and first["method"].str.startswith("reference_").all()
    for name, output, tolerance in [
        ("liquid_density", "D", 0.01),
        ("liquid_viscosity", "V", 0.05),  # VDI's equation is itself 3 % low at 280 K
        ("surface_tension", "I", 0.03),
        ("liquid_thermal_conductivity", "L", 0.03),
    ]:
        expected = PropsSI(output, "T", temperature_k, "Q", 0, "Water")
        assert first.loc[name, "value"] == pytest.approx(expected, rel=tolerance), name
    assert rows.query("method == 'letsou_stiel'")["note"].item().startswith("outside its domain")


def test_an_acids_enthalpy_allows_for_its_dimers(phases_warehouse):
    rows = estimate_liquid(BuildTables(find_build(phases_warehouse)), "cas:64-19-7", 391.05)
    [best] = rows.query("property == 'enthalpy_of_vaporization' and best").to_dict("records")
    assert (best["method"], best["value"]) == ("recommended_curve", pytest.approx(23_700, rel=0.03))
