"""Each built-in reader against its package's own evaluation of the same table."""

from pathlib import Path

import chemicals
import numpy as np
import pandas as pd
import pytest
from chemicals import vapor_pressure as tables
from chemicals.dippr import EQ101

from transforms.common.equations import ln_pressure
from transforms.ingest.builtin.catalogue import PRIMARY_TABLES, SUPPLEMENTARY_TABLES
from transforms.ingest.builtin.tables import chemicals_file


def natural_antoine(kelvin, row):
    return tables.Antoine(kelvin, row.A, row.B, row.C, base=np.e)


def wagner(kelvin, row):
    return tables.Wagner(kelvin, row.Tc, row.Pc, row.A, row.B, row.C, row.D)


EVALUATIONS = {
    "poling_antoine": ("Psat_data_AntoinePoling", lambda t, r: tables.Antoine(t, r.A, r.B, r.C)),
    "poling_antoine_extended": (
        "Psat_data_AntoineExtended",
        lambda t, r: tables.TRC_Antoine_extended(t, r.Tc, r.to, r.A, r.B, r.C, r.n, r.E, r.F),
    ),
    "poling_wagner": ("Psat_data_WagnerPoling", wagner),
    "vdi_ppds": ("Psat_data_VDI_PPDS_3", wagner),
    "mcgarry": (
        "Psat_data_WagnerMcGarry",
        lambda t, r: tables.Wagner_original(t, r.Tc, r.Pc, r.A, r.B, r.C, r.D),
    ),
    "perry": ("Psat_data_Perrys2_8", lambda t, r: EQ101(t, r.C1, r.C2, r.C3, r.C4, r.C5)),
    "alcock": ("Psat_data_Alcock_elements", lambda t, r: EQ101(t, r.A, r.B, r.C, r.D, r.E)),
    "alcock_sublimation": ("Psub_data_Alcock_elements", lambda t, r: EQ101(t, r.A, r.B, r.C, r.D, r.E)),
    "landolt": ("Psat_data_Landolt_Antoine", natural_antoine),
    "landolt_sublimation": ("Psub_data_Landolt_Antoine", natural_antoine),
}


@pytest.mark.parametrize("source_id", EVALUATIONS)
def test_equations_give_what_chemicals_gives(builtin_sources, source_id):
    name, evaluate = EVALUATIONS[source_id]
    ours, theirs = builtin_sources[source_id].records.correlations, getattr(tables, name)
    assert len(ours) == len(theirs)
    kelvin = 0.98 * ours["t_max_k"].to_numpy()
    found = np.exp(ln_pressure(ours, kelvin).clip(max=700))
    usable = (found > 1e-30) & (found < 1e12)
    expected = [evaluate(t, row) for t, row in zip(kelvin[usable], theirs[usable].itertuples(), strict=True)]
    assert usable.mean() > 0.98
    assert found[usable] == pytest.approx(expected, rel=1e-9)


def test_webbook_antoine_constants_give_what_thermo_gives(builtin_sources):
    from thermo import VaporPressure

    rows = builtin_sources["webbook"].records.correlations.sample(25, random_state=0)
    kelvin = (rows["t_min_k"] + rows["t_max_k"]).to_numpy() / 2
    expected = [
        VaporPressure(CASRN=cas).calculate(t, "ANTOINE_WEBBOOK")
        for cas, t in zip(rows["reported_cas"], kelvin, strict=True)
    ]
    assert np.exp(ln_pressure(rows, kelvin)) == pytest.approx(expected, rel=1e-9)


METHODS = {
    "iupac": "IUPAC", "mathews": "MATTHEWS", "crc": "CRC", "psrk": "PSRK", "pina_martinez": "PINAMARTINES",
    "passut_danner": "PD", "yaws": "YAWS", "webbook": "WEBBOOK", "heos": "HEOS", "crc_organic": "CRC_ORG",
    "crc_inorganic": "CRC_INORG", "yaws_boiling": "YAWS", "open_notebook": "OPEN_NTBKM",
    "crc_fusion": "CRC", "staveley": "STAVELEY",
}  # fmt: skip
LOOKUPS = {"tb": "Tb", "tc": "Tc", "pc": "Pc", "vc": "Vc", "omega": "omega", "tm": "Tm"}
LOOKUPS |= {"tt": "Tt", "pt": "Pt", "hfus": "Hfus"}


@pytest.mark.parametrize("source_id", METHODS)
def test_constants_are_what_chemicals_looks_up(builtin_sources, source_id):
    rows = builtin_sources[source_id].records.constants.query("property in @LOOKUPS")
    rows = rows.drop_duplicates(["reported_cas", "property"], keep=False).sample(60, random_state=0)
    expected = [
        getattr(chemicals, LOOKUPS[name])(cas, method=METHODS[source_id])
        for name, cas in zip(rows["property"], rows["reported_cas"], strict=True)
    ]
    assert rows["value"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("source_id", ["webbook", "gharagheizi_vaporization", "crc_vaporization"])
def test_enthalpies_of_vaporization_are_coolprops_at_their_temperature(builtin_sources, source_id):
    from CoolProp.CoolProp import PropsSI

    fluids = {"108-88-3": "Toluene", "111-65-9": "Octane", "64-17-5": "Ethanol"}
    rows = builtin_sources[source_id].records.constants.query("property == 'hvap'")
    rows = rows[rows["reported_cas"].isin(fluids)]
    assert len(rows) >= 2
    for row in rows.itertuples():
        vapor, liquid = (
            PropsSI("Hmolar", "T", row.temperature_k, "Q", q, fluids[row.reported_cas]) for q in (1, 0)
        )
        assert row.value == pytest.approx(vapor - liquid, rel=0.03)


def test_chemsep_equations_boil_where_chemicals_says(builtin_sources):
    rows = builtin_sources["chemsep"].records.correlations
    tb = rows["reported_cas"].dropna().map(chemicals.Tb).reindex(rows.index).astype(float)
    near = np.abs(ln_pressure(rows, tb) - np.log(101325)) < 0.1
    assert len(rows) > 420
    assert near.mean() > 0.85
    assert near[rows["equation"] == "antoine"].mean() > 0.5


def test_saturation_tables(builtin_sources):
    from chemicals.miscdata import lookup_VDI_tabular_data
    from CoolProp.CoolProp import PropsSI

    vdi, coolprop = (
        builtin_sources[name].records.points.query("reported_cas == '71-43-2'")
        for name in ("vdi_saturation", "coolprop")
    )
    assert (vdi["temperature_k"].tolist(), vdi["pressure_pa"].tolist()) == lookup_VDI_tabular_data(
        "71-43-2", "P"
    )
    expected = PropsSI("P", "T", coolprop["temperature_k"].to_numpy(), "Q", 0, "Benzene")
    assert coolprop["pressure_pa"].to_numpy() == pytest.approx(expected, rel=1e-6)
    assert builtin_sources["vdi_saturation"].origin == builtin_sources["coolprop"].origin == "correlation"


def test_the_papers_points(builtin_sources, cases):
    table_a1, tridecene = (builtin_sources[name].records.points for name in ("yamamoto", "hwang"))
    assert table_a1["pressure_pa"].value_counts().sort_index().tolist() == [43, 54, 64, 67, 69]
    printed = pd.read_csv(cases / "hwang_tridecene.csv")
    assert tridecene["pressure_pa"].to_numpy() == pytest.approx(printed["P (mmHg)"] * 133.3224, rel=1e-6)


@pytest.mark.parametrize("table", [*PRIMARY_TABLES, *SUPPLEMENTARY_TABLES], ids=lambda table: table.source_id)
def test_a_records_row_is_its_line_in_the_packages_file(builtin_sources, table):
    lines = chemicals_file(table.path).read_text(encoding="utf-8").split("\n")
    rows = builtin_sources[table.source_id].records.stacked("source_row", "reported_cas").iloc[::50]
    assert all(cas.replace("-", "") in lines[row - 1].replace("-", "") for row, cas in rows.to_numpy())


def test_every_source_is_credited(builtin_sources):
    assert all(
        source.citation and source.licence and len(source.sha256) == 64 for source in builtin_sources.values()
    )


def test_the_docs_list_every_source(builtin_sources):
    page = (Path(__file__).parents[4] / "docs" / "sources.md").read_text(encoding="utf-8")
    assert [name for name in builtin_sources if f"`{name}`" not in page] == []
