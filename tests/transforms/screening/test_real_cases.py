"""Known faults of the built-in sources and of users' tables, screened with a full build's prior."""

import io
from dataclasses import replace

import pandas as pd
import pytest

from benchmarks.curation.known_faults import CASE_COMPOUNDS
from schemas.tables.priors import PriorCorrelations, StructurePriors
from tests.fixtures.curation import Curated, curate, series, true_pressure
from transforms.common.normalize import normalize
from transforms.common.validation import account_for, validate
from transforms.identity import identify

# The compounds of the tables in tests/cases/screening.
CHECKED = [
    *("74-98-6", "7732-18-5", "124-38-9", "74-85-1", "71-43-2", "108-88-3", "67-64-1", "67-56-1"),
    *("108-95-2", "75-21-8", "100-21-0", "542-18-7"),
]


@pytest.fixture(scope="module")
def prior(cases):
    """Written by `python -m benchmarks.curation.known_faults --priors tests/cases/screening`."""
    return tuple(
        table.conform(pd.read_csv(cases / "screening" / f"{table.table_name()}.csv"))
        for table in (StructurePriors, PriorCorrelations)
    )


@pytest.fixture(scope="module")
def sources(builtin_sources):
    wanted = [*CHECKED, *CASE_COMPOUNDS.values()]
    kept = [
        replace(source, records=source.records.map(lambda frame: frame[frame["reported_cas"].isin(wanted)]))
        for source in builtin_sources.values()
    ]
    return [replace(source, records_read=len(source.records)) for source in kept]


@pytest.fixture(scope="module")
def identified(sources):
    return identify(normalize(sources))


@pytest.fixture(scope="module")
def curated(identified, prior):
    return Curated(validate(identified.records)[0], identified.compounds, prior=prior)


@pytest.fixture(scope="module")
def id_of(curated):
    ids = curated.records.stacked("reported_cas", "compound_id").drop_duplicates("reported_cas")
    return lambda name: ids.set_index("reported_cas").at[CASE_COMPOUNDS[name], "compound_id"]


@pytest.fixture(scope="module")
def work_on(curated, id_of):
    return lambda name: curated.findings.query(f"severity != 'info' and compound_id == '{id_of(name)}'")


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory, sources, identified, curated, prior, publish_frames):
    tables = {"compounds": identified.compounds, "compound_synonyms": identified.synonyms}
    tables |= {"sources": account_for(sources, curated.records, validate(identified.records)[1])}
    tables |= {"structure_priors": prior[0], "prior_correlations": prior[1]}
    folder = tmp_path_factory.mktemp("cases") / "warehouse"
    publish_frames(folder, tables | curated.records.tables() | curated.final)
    return folder


@pytest.fixture
def check(cli, warehouse, cases):
    def findings(name):
        outcome = cli("check", cases / "screening" / name, "-w", warehouse, "--format", "csv")
        return pd.read_csv(io.StringIO(outcome.out)).query("severity != 'info'")

    return findings


@pytest.mark.parametrize("name", ["allyltriethoxysilane", "thiometon", "dibenzoyl resorcinol"])
def test_a_vacuum_boiling_point_is_blamed_and_not_the_equation(work_on, name):
    found = work_on(name)
    assert set(zip(found["rule"], found["property"], strict=True)) == {("boiling_point_too_low", "tb")}
    assert found["suggested_value"].isna().all()


def test_a_decomposition_temperature_is_no_boiling_point(curated, id_of, work_on):
    assert set(work_on("glycolic acid")["rule"]) == {
        "boiling_point_too_low",
        "correlation_false_boiling_point",
    }
    for phase in ("solid", "liquid"):
        assert curated.predict([298.15], id_of("glycolic acid"), phase)["pressure_pa"][0] < 5


def test_of_two_signs_of_c_the_plausible_one_is_kept(curated):
    twins = curated.records.correlations[curated.records.correlations["b"].between(950.7, 950.8)]
    assert dict(zip(twins["c"], twins["status"], strict=True)) == {217.15: "rejected", -217.15: "accepted"}


def test_shifted_temperatures_are_named(work_on):
    [found] = work_on("trifluoromethyl hypofluorite").to_dict("records")
    assert (found["source_id"], found["suggested_field"]) == ("webbook", "c, t_min_k, t_max_k")
    assert found["suggested_value"] == "-20.651, 144.75, 193.95"


def test_a_flat_equation_is_rejected(curated, id_of, work_on):
    assert "correlation_impossible_slope" in set(work_on("2,2-diethoxypropane")["rule"])
    assert curated.recommended(id_of("2,2-diethoxypropane"))["omega"] > 0.2


@pytest.mark.parametrize(
    ("name", "column", "right", "within"),
    [
        ("glutaric acid", "pc_pa", 43e5, 0.2),
        ("tetraethylene glycol", "pc_pa", 32e5, 0.1),
        ("docosane", "pc_pa", 9.8e5, 0.05),
        ("bromine", "tm_k", 265.95, 0.002),
        ("sulfur dichloride", "tm_k", 151.15, 0.005),
        ("acetylene", "tm_k", 191.65, 0.005),
    ],
)
def test_recommended_values(curated, id_of, name, column, right, within):
    assert curated.recommended(id_of(name))[column] == pytest.approx(right, rel=within)


def test_solids_that_had_no_answer(curated, id_of):
    dry_ice = curated.compounds.set_index("cas").at["124-38-9", "compound_id"]
    assert curated.predict([194.7], dry_ice, "solid")["pressure_pa"][0] == pytest.approx(101.3e3, rel=0.02)
    assert curated.predict([600], id_of("zinc"), "solid")["pressure_pa"][0] == pytest.approx(0.65, rel=0.1)


def test_melamine_sublimes(curated, id_of):
    notes = curated["compound_notes"]
    assert "sublimes" in set(notes["kind"][notes["compound_id"] == id_of("melamine")])


def test_a_critical_temperature_below_the_melting_point(work_on):
    found = work_on("boric acid")
    assert set(zip(found["rule"], found["status"], strict=True)) == {
        ("melts_above_critical_point", "rejected")
    }
    assert set(found["property"]) == {"tc", "pc", "vc", "omega"}


@pytest.mark.parametrize("name", ["ammonium chloride", "silica", "magnesia", "antimony"])
def test_inorganics_are_spared(work_on, name):
    assert work_on(name).empty


def test_a_measured_critical_point_that_cannot_be(work_on):
    assert set(work_on("isopentyl nitrite").query("property == 'pc'")["status"]) == {"rejected"}
    assert "critical_point_missed" in set(work_on("tripropylamine")["rule"])


@pytest.mark.parametrize("name", ["isopentyl nitrite", "chlorocyclohexane", "maleic acid"])
def test_a_critical_temperature_at_which_the_sample_decomposed(curated, id_of, work_on, name):
    assert "critical_temperature_implausible" in set(work_on(name).query("source_id == 'iupac'")["rule"])
    found = curated.recommended(id_of(name))
    assert 0.62 < found["tb_k"] / found["tc_k"] < 0.76


def test_a_critical_point_that_the_structure_misjudges_is_kept(work_on):
    assert work_on("cyanogen").query("property == 'tc'").empty


@pytest.mark.parametrize(("factor", "rules"), [(1, set()), (1000, {("lab", "series_wrong_unit")})])
def test_a_lone_series_is_judged_by_its_structure(curated, prior, factor, rules):
    toluene, kelvin = curated.compounds.set_index("cas").at["108-88-3", "compound_id"], [300, 320, 340, 360]
    lab = series("lab", kelvin, factor * true_pressure("Toluene", kelvin), toluene)
    assert curate(lab, prior=prior).rules() == rules


@pytest.mark.parametrize("name", ["tetraiodothiophene", "phenthoate", "thiobencarb"])
def test_a_heavy_molecules_only_source_cannot_make_it_volatile(curated, id_of, work_on, name):
    assert set(work_on(name)["severity"]) == {"error"}
    assert curated.predict([298.15], id_of(name))["pressure_pa"][0] < 1


def test_an_equation_far_below_the_melting_point_is_another_compounds(work_on):
    found = work_on("trimethylamine borane")
    assert found[["source_id", "rule"]].to_numpy().tolist() == [["webbook", "correlation_impossible_range"]]


def test_one_paper_is_one_voice(check):
    found = check("one_paper_outvotes.csv")
    assert "error" not in set(found["severity"])
    assert found["suggested_value"].isna().all()


def test_triple_and_melting_points(check):
    found = check("triple_points.csv")
    assert (found["source_row"].tolist(), set(found["severity"])) == ([2, 3, 3, 4, 4, 5, 6, 7], {"error"})
    assert found["suggested_value"].dropna().tolist() == [611.657, 517960, 278.65, 178.15]
    unrepaired = found["message"][found["suggested_value"].isna()].str.extract(r"the ([\d.]+) (?:K|Pa)")[0]
    assert unrepaired.astype(float).tolist() == pytest.approx([85.5, 273.16, 216.59, 122], rel=0.02)


def test_coefficients_that_were_rounded(check):
    found = check("rounded_antoine.csv").query("severity == 'error'").set_index("compound")["message"]
    kilopascals = found.str.extract(r"gives ([\d.]+) kPa")[0].astype(float)
    assert kilopascals[["acetone", "phenol", "ethylene oxide"]].tolist() == pytest.approx([59, 75, 55], abs=1)
    assert found.str.contains("lost its decimals").all()


def test_no_acentric_factor_is_made_from_a_decomposition_temperature(check):
    assert check("decomposes.csv")["suggested_value"].isna().all()


def test_a_typo_far_outside_a_series_own_scatter(check):
    [found] = check("lab_typo.csv").to_dict("records")
    assert (found["source_row"], found["suggested_value"], found["suggested_unit"]) == (10, 63.59, "kPa")
    assert "36 times its stated uncertainty" in found["message"]
