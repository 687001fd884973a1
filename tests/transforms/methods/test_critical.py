import numpy as np
import pandas as pd
import pytest
from thermo.group_contribution import Joback, Wilson_Jasperson

from transforms.methods.base.inputs import inputs_from
from transforms.methods.base.registry import method_named
from transforms.methods.descriptors import describe_structures

SMILES = [
    "CC(=O)C",
    "CCc1ccccc1O",
    "CCCCCCO",
    "CCOC(C)=O",
    "Clc1ccccc1",
    "CCC(=O)O",
    "CCCC#N",
    "C1CCCCC1",
    "CCSCC",
]


def describe(*smiles, seed=0):
    return describe_structures(pd.DataFrame({"compound_id": smiles, "smiles": smiles}), seed).set_index(
        "compound_id"
    )


def test_benzenes_volume_and_ovality():
    benzene = describe("c1ccccc1").iloc[0]
    assert benzene["volume_a3"] == pytest.approx(84.7, abs=0.5)
    assert benzene["ovality"] == pytest.approx(1.20, abs=0.01)


def test_descriptors_depend_on_neither_spelling_nor_batch():
    together = describe("CC(C)CCCO", "OCCCC(C)C", "c1ccccc1")
    assert together.loc["OCCCC(C)C"].tolist() == describe("CC(C)CCCO").iloc[0].tolist()


def test_what_is_not_one_neutral_molecule_has_no_descriptors():
    assert describe("[Na+].[Cl-]", "[NH4+]", "C(", "*CC", "[H][H]", "[He]").index.tolist() == [
        "[H][H]",
        "[He]",
    ]


def test_a_long_chain_gets_a_volume_in_line_with_its_homologs():
    volumes = describe("C" * 5, "C" * 10, "C" * 30)["volume_a3"]
    per_carbon = (volumes["C" * 10] - volumes["C" * 5]) / 5
    assert volumes["C" * 30] == pytest.approx(volumes["C" * 10] + 20 * per_carbon, rel=0.03)


@pytest.mark.parametrize("smiles", SMILES)
def test_joback_agrees_with_thermo(smiles):
    frame = describe(smiles).assign(boiling_k=400.0)
    peer = Joback(smiles)
    expected = Joback.Tc(peer.counts, 400.0), Joback.Pc(peer.counts, peer.atom_count), Joback.Vc(peer.counts)
    assert [method_named(p, "joback").predict(frame)[0] for p in ("tc", "pc", "vc")] == pytest.approx(
        expected
    )


# thermo also counts an acid's OH as an alcohol, an ester's O as an ether, and aromatic halides.
@pytest.mark.parametrize("smiles", sorted({*SMILES, "CCCl"} - {"CCC(=O)O", "CCOC(C)=O", "Clc1ccccc1"}))
def test_wilson_jasperson_agrees_with_thermo(smiles):
    frame = describe(smiles).assign(boiling_k=400.0)
    found = [method_named(p, "wilson_jasperson").predict(frame)[0] for p in ("tc", "pc")]
    assert found == pytest.approx(Wilson_Jasperson(smiles, Tb=400.0)[:2], rel=1e-4)


def test_the_printed_polynomials_on_polings_constants(handbook_tables):
    known = inputs_from(handbook_tables)
    tc, pc = (method_named(p, "slides").predict(known) for p in ("tc", "pc"))
    assert np.isfinite(tc / known["tc_k"]).sum() > 150
    assert 100 * (tc / known["tc_k"] - 1).abs().median() == pytest.approx(0.7, abs=0.2)
    assert 100 * (pc / known["pc_pa"] - 1).abs().median() == pytest.approx(3.7, abs=0.7)


def test_the_printed_polynomials_decline_acids_and_nitriles(handbook_tables):
    known = inputs_from(handbook_tables).query("family in ['acid', 'nitrile']")
    reasons = method_named("tc", "slides").estimate(known)["reason"]
    assert set(reasons) == {"needs a compound without an acid or nitrile group"}


def test_the_curves_slope_is_its_derivative_at_one_atmosphere(handbook_tables):
    row = inputs_from(handbook_tables).iloc[0]
    t = row["curve_tb_k"] * np.array([1 - 1e-6, 1, 1 + 1e-6])
    p = 10 ** (row["antoine_a"] - row["antoine_b"] / (t + row["antoine_c"]))
    assert p[1] == pytest.approx(101325)
    assert row["curve_slope"] == pytest.approx(np.log(p[2] / p[0]) / 2e-6)
