import pandas as pd

from schemas.config.operations import Gates
from schemas.tables.compounds import CompoundSynonyms
from schemas.tables.curation import AuditResults, RecommendedConstants
from warehouse.gates import gate_failures


def tables(sources=(("a", 100, 0), ("b", 100, 0)), tb=(300.0,) * 100, origin="measured"):
    listed = pd.DataFrame(sources, columns=["source_id", "records_read", "records_quarantined"])
    constants = pd.DataFrame({"compound_id": map(str, range(len(tb))), "tb_k": tb, "tb_origin": origin})
    return {
        "sources": listed.assign(sha256=listed["source_id"].str.lower()),
        "compound_synonyms": CompoundSynonyms.blank(),
        "audit_results": AuditResults.blank(),
        "recommended_constants": RecommendedConstants.conform(constants),
    }


def failures(now, before=None, **thresholds):
    return gate_failures(now, before or tables(), Gates(**thresholds))


def test_growth_passes():
    assert failures(tables([("a", 500, 9), ("b", 100, 0), ("c", 0, 0)], tb=(301.0,) * 200)) == []


def test_a_lost_source_is_named_with_its_threshold():
    now = tables([("a", 100, 0)])
    assert failures(now) == ["1 source is missing: b (gates.max_lost_sources = 0)"]
    assert failures(now, max_lost_sources=1) == []


def test_a_renamed_source_is_not_lost():
    assert failures(tables([("a", 100, 0), ("B", 100, 0)])) == []


def test_a_truncated_source():
    assert failures(tables([("a", 100, 0), ("b", 50, 0)])) == []
    [failure] = failures(tables([("a", 100, 0), ("b", 49, 0)]))
    assert failure.startswith("b shrank from 100 to 49 records")


def test_quarantine_trips_when_it_is_high_and_rising():
    high = tables([("a", 100, 26), ("b", 100, 25)])
    assert failures(high) == [
        "26.0 % of a is quarantined, 26 of 100 records (gates.max_quarantined_pct = 25)"
    ]
    assert failures(high, before=high) == []


def test_moved_and_vanished_values_count_together():
    assert failures(tables(tb=(330.0,) * 10 + (314.0,) * 90)) == []
    [failure] = failures(tables(tb=(330.0,) * 10 + (300.0,) * 89))
    assert failure.startswith("11 of 100 recommended values")


def test_estimates_may_move_and_so_may_a_few_values_of_a_small_warehouse():
    assert failures(tables(tb=(400.0,) * 100), before=tables(origin="estimated")) == []
    small, moved = tables(tb=(300.0,) * 3), tables(tb=(400.0,) * 3)
    assert failures(moved, before=small) == []
    assert len(failures(moved, before=small, max_moved_values=2)) == 1


def test_a_source_that_is_mostly_unreadable_fails_even_a_first_build():
    now = tables()
    now["sources"] = now["sources"].assign(files_read=[4.0, 1.0], files_unreadable=[6.0, 1.0])
    expected = ["6 of the 10 files of a cannot be read (gates.max_unreadable_files_pct = 50)"]
    assert failures(now) == gate_failures(now, None, Gates()) == expected
    assert failures(now, before=now) == []
