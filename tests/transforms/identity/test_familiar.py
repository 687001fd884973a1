"""The shortcut for familiar names and numbers must answer as the resolver does."""

import pandas as pd

from transforms.identity import resolve
from transforms.identity.builtin import settled_rows
from transforms.identity.builtin.familiar import settled_if_familiar
from transforms.identity.settled import KEY_COLUMNS


def keys(**columns):
    return pd.DataFrame(columns, dtype="str").reindex(columns=KEY_COLUMNS, fill_value="").assign(boiling_k=0)


def test_familiar_rows_are_settled_as_the_registry_would():
    rows = settled_rows().query("reported_name != '' and reported_cas != ''")
    sample = rows.sample(40, random_state=0)
    for columns in (["reported_name"], ["reported_cas"]):
        found = settled_if_familiar(keys(**sample[columns]))
        resolved = resolve(found)
        assert len(found) > 15 and resolved["note"].isna().all()
        assert resolved["compound_id"].tolist() == found["compound_id"].tolist()


def test_unclear_or_contradictory_rows_are_left_to_the_resolver():
    asked = keys(reported_name=["Toluene", "xylene", "toluene", "Co"], reported_cas=["", "", "71-43-2", ""])
    found = settled_if_familiar(asked)
    assert found.query("findings == '[]' and reported_name != 'Co'")["reported_name"].tolist() == ["Toluene"]
