"""Builds whose points do not fit into one partition."""

from datetime import date

import pandas as pd
import pytest

from flows.runtime import partitions
from schemas.decisions import Decision, RecordTarget
from schemas.records import Records
from schemas.tables.records import Points
from warehouse.store.connection import read_table
from warehouse.store.decisions import append_decisions

# Toluene under its own name and under benzene's number, and then its values under the name of p-xylene.
MISNAMED = "name,CAS,dataset,T (K),P (kPa)\n" + "".join(
    f"{names},E,{kelvin},{kpa}\n"
    for names in ("toluene,", "toluene,71-43-2", "p-xylene,")
    for kelvin, kpa in ((320, 10.73), (340, 24.58), (360, 50.54), (380, 94.9))
)


def test_a_partitioned_build_equals_a_whole_one(own_project, tmp_path, monkeypatch, assert_same_tables):
    """Also where a decision moves a point to another partition."""
    (own_project.folder / "misnamed.csv").write_text(MISNAMED)
    cut = own_project.copy(tmp_path / "cut")
    points = read_table(own_project.warehouse, "vapor_pressure_points")
    moved = RecordTarget(id=points["record_id"].iloc[0], set={"compound_id": points["compound_id"].iloc[-1]})
    rejected = RecordTarget(id=points["record_id"].iloc[1])
    about = {"author": "steward", "time": date(2026, 1, 1), "reason": "a test"}
    decisions = [
        Decision(action="reassign", record=[moved], **about),
        Decision(action="reject", record=[rejected], **about),
    ]
    append_decisions(own_project.decisions, decisions)
    own_project.build()

    monkeypatch.setattr(partitions, "POINTS_PER_PARTITION", 50)
    append_decisions(cut.decisions, decisions)
    cut.build()
    entries = [len(list(each.warehouse.glob("cache/recommend.*"))) for each in (own_project, cut)]
    assert entries == [1, 2]
    assert not (cut.warehouse / "cache" / "parts").exists()
    assert "identifier_conflict" in set(
        read_table(cut.warehouse, "anomalies").query("source_id == 'misnamed'")["rule"]
    )
    assert_same_tables(cut.warehouse, own_project.warehouse)


@pytest.mark.parametrize("ids", [list("abcdefg"), list("aaaaaab"), ["b", None, "a", "c", None, "c", "b"], []])
def test_partitions_hold_each_point_once_and_whole_compounds_in_order(ids, tmp_path, monkeypatch):
    monkeypatch.setattr(partitions, "POINTS_PER_PARTITION", 3)
    points = (
        Points.blank()
        .reindex(range(len(ids)))
        .assign(
            compound_id=pd.array(ids, dtype="str"),
            record_id=pd.array([f"r{9 - n}" for n in range(len(ids))], dtype="str"),
        )
    )
    records = partitions.PartitionedRecords.in_runs(Records(points), tmp_path).by_compound(tmp_path)
    parts = list(records.points)
    assert len(parts) > 1 or not ids
    assert sorted(pd.concat(parts)["record_id"]) == sorted(points["record_id"])
    held = [name for part in parts for name in sorted(set(part["compound_id"].fillna("")))]
    assert held == sorted(set(held))
    assert all(part["record_id"].is_monotonic_increasing for part in parts)
