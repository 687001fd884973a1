import numpy as np
import pandas as pd
import pytest

from schemas.config.operations import Gates
from schemas.tables import published_tables
from tests.fixtures.curation import constants, curate, series, true_pressure
from transforms.audit.laws import LAWS
from transforms.audit.stage import audit_published, first_records
from transforms.recommended_antoine.stage import recommend_antoine
from warehouse.gates import gate_failures

ALKANES = ["Pentane", "Hexane", "Heptane", "Octane", "Nonane", "Decane", "Undecane", "Dodecane"]


@pytest.fixture(scope="module")
def audit():
    """Audits the n-alkanes of CoolProp, after `change(table, column, new value from the old)` to octane."""
    from CoolProp.CoolProp import PropsSI

    parts = []
    for name in ALKANES:
        tc, pc, density, tt = (
            PropsSI(key, f"n-{name}") for key in ("Tcrit", "pcrit", "rhomolar_critical", "Ttriple")
        )
        kelvin = np.linspace(0.45 * tc, 0.98 * tc, 12)
        parts.append(series("lab", kelvin, true_pressure(f"n-{name}", kelvin), name))
        parts.append(constants("review", "measured", name, tc=tc, pc=pc, vc=1 / density, tm=tt))
    about = {
        "family": "alkane",
        "smiles": {name: "C" * n for n, name in enumerate(ALKANES, 5)},
        "formula": {name: f"C{n}H{2 * n + 2}" for n, name in enumerate(ALKANES, 5)},
    }
    result = curate(*parts, about=about)
    sound = {name: model.blank() for name, model in published_tables().items()} | result.final
    sound |= result.records.tables() | {"compounds": result.compounds}
    sound["recommended_antoine"] = recommend_antoine(sound["recommended_curves"])

    def run(table=None, column=None, change=None, **replaced):
        tables = sound | replaced
        if table:
            rows = tables[table]
            is_changed = (rows["compound_id"] == "Octane") & (rows.get("phase", "liquid") == "liquid")
            tables[table] = rows.assign(**{column: rows[column].mask(is_changed, change(rows[column]))})
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("transforms.audit.published._FEWEST_MEMBERS", len(ALKANES))
            return tables | audit_published(tables, first_records(result.records))

    return run


def test_sound_values_hold_and_every_law_has_cases(audit):
    found = audit()
    assert found["anomalies"]["message"].tolist() == []
    assert (found["audit_results"]["cases"] > 0).all()


BREAKS = {
    "audit_omega": ("recommended_constants", "omega", lambda omega: -omega),
    "audit_zc": ("recommended_constants", "vc_m3_mol", lambda vc: 2 * vc),
    "audit_tb_over_tc": ("recommended_constants", "tb_k", lambda tb: tb / 2),
    "audit_melting": ("recommended_constants", "tm_k", lambda tm: 3 * tm),
    "audit_measured": ("recommended_constants", "tc_k", lambda tc: 1.02 * tc),
    "audit_series": ("recommended_constants", "pc_pa", lambda pc: 1.2 * pc),
    "audit_triple_point": ("recommended_curves", "pc_pa", lambda pc: 1.2 * pc),
    "audit_enthalpy": ("recommended_curves", "d", lambda d: d + 40),
    "audit_antoine": ("recommended_antoine", "a", lambda a: a + 0.02),
    "audit_antoine_series": ("recommended_antoine", "c", lambda c: c + 20),
}


@pytest.mark.parametrize("rule", [law.rule.name for law in LAWS])
def test_an_offender_is_an_anomaly_on_one_of_its_records_and_a_note(audit, rule):
    found = audit(*BREAKS[rule])
    [anomaly] = found["anomalies"].query("rule == @rule").to_dict("records")
    records = pd.concat([found["constants"], found["vapor_pressure_points"]]).set_index("record_id")
    assert anomaly["compound_id"] == records.at[anomaly["record_id"], "compound_id"] == "Octane"
    assert anomaly["message"] in found["compound_notes"]["note"].tolist()
    assert found["audit_results"].set_index("rule").at[rule, "offenders"] == 1


def test_more_offenders_fail_the_gate_until_a_steward_decides(audit):
    sound, broken = audit(), audit(*BREAKS["audit_antoine"])
    [failure] = gate_failures(broken, sound, Gates())
    assert "rose from 0 to 1, under audit_antoine" in failure
    assert not gate_failures(broken, broken, Gates()) + gate_failures(
        broken, sound, Gates(max_new_offenders=1)
    )
    assert not gate_failures(broken, sound | {"audit_results": sound["audit_results"].head(0)}, Gates())
    decisions = broken["anomalies"][["record_id", "rule"]].assign(state="applied")
    assert not gate_failures(audit(*BREAKS["audit_antoine"], decisions=decisions), sound, Gates())
