import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from schemas.frames import among, no_texts, rows_of

TEXTS = st.lists(st.sampled_from(["", "a", "A", "α", None]), max_size=6)


@given(TEXTS, TEXTS)
def test_among_agrees_with_pandas_for_every_kind_of_collection(texts, wanted):
    column, others = pd.Series(texts, dtype="str"), pd.Series(wanted, dtype="str")
    for form in (others, others.unique(), pd.Index(others), wanted, set(wanted), dict.fromkeys(wanted)):
        assert among(column, form).tolist() == column.isin(others).tolist()


def test_rows_are_those_of_pandas():
    frame = pd.DataFrame({"text": no_texts(2), "name": ["a", "b"], "n": [1, 2], "x": 0.5, "flag": True})
    assert repr(list(rows_of(frame))) == repr(frame.to_dict("records"))
