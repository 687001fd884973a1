"""Normalizing, validating and accounting for records."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.errors import InputError
from schemas.records import Records, Source
from transforms.common.normalize import normalize
from transforms.common.validation import account_for, validate, whole_quarantine

POINTS = [(300.0, 1e4), (310.0, 2e4), (310.0, 2e4), (320.0, 3e4)]


def source(points=POINTS, name="lab", read=None):
    rows = pd.DataFrame(points, columns=["temperature_k", "pressure_pa"])
    rows = rows.assign(reported_name="benzene", source_row=rows.index + 2)
    return Source(name, "0" * 64, "measured", read or len(rows), Records(points=rows))


def identified(*sources):
    return normalize(sources).map(lambda frame: frame.assign(compound_id="benzene"))


@settings(max_examples=10)
@given(st.permutations(POINTS))
def test_ids_are_distinct_and_survive_reordering(shuffled):
    columns = ["record_id", "temperature_k"]
    found = normalize([source(shuffled)]).points[columns]
    assert found.equals(normalize([source()]).points[columns])
    assert found["record_id"].is_unique


def test_ids_are_those_that_stored_decisions_refer_to():
    assert normalize([source(POINTS[:1])]).points["record_id"].tolist() == ["98e7b6f5245f4e81"]


def test_two_sources_cannot_share_a_name():
    with pytest.raises(InputError, match="two sources are called 'lab'"):
        normalize([source(), source()])


def test_invalid_rows_are_quarantined_with_a_reason_and_the_rest_go_on():
    lab = source([(300, 1e4), (-5, 1e4), (300, np.inf), (np.nan, 0)])
    records, invalid = validate(identified(lab))
    assert records.points["source_row"].tolist() == [2]
    assert invalid.set_index("source_row")["reason"].to_dict() == {
        3: "temperature_k -5 is not above zero",
        4: "pressure_pa inf is impossibly large",
        5: "pressure_pa 0 is not above zero; temperature_k is missing",
    }
    [counts] = (
        account_for([lab], records, whole_quarantine([lab], invalid)).filter(like="records_").to_numpy()
    )
    assert counts.tolist() == [4, 1, 0, 3]


def test_a_record_that_goes_missing_stops_the_build():
    lab = source(read=5)
    records, invalid = validate(identified(lab))
    with pytest.raises(RuntimeError, match="5 records were read"):
        account_for([lab], records, invalid)
