from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.store.cache import digests
from warehouse.store.cache.digests import compound_digests, digest

FRAME = pd.DataFrame(
    {"compound_id": ["a", "b", "a", "c"], "note": ["x", None, "", "ω"], "value": [1.0, np.nan, 0.1, 3.0]}
)


@dataclass
class Settings:
    path: Path
    scale: float


def test_a_digest_does_not_depend_on_how_a_frame_was_put_together():
    assert digest(pd.concat([FRAME[:1], FRAME[1:]])) == digest(FRAME)
    assert digest(FRAME[1:]) == digest(pd.DataFrame(FRAME[1:].to_dict("list")))
    assert digest({"x": 1, "y": FRAME}) == digest({"y": FRAME, "x": 1})


def test_different_content_has_different_digests():
    variants = [
        FRAME,
        FRAME[::-1],
        FRAME[:3],
        FRAME.assign(value=[1.0, np.nan, np.nextafter(0.1, 1), 3.0]),
        FRAME.fillna({"note": ""}),
        FRAME.rename(columns={"value": "other"}),
        FRAME[:0],
        *(1, 1.0, "1", True, None, ["a", "b"], ["ab"], [["a"], "b"], [["a", "b"]]),
        Settings(Path("a"), 1.0),
        Settings(Path("b"), 1.0),
    ]
    assert len(set(map(digest, variants))) == len(variants)


def test_a_value_of_unknown_kind_is_refused_rather_than_ignored():
    with pytest.raises(TypeError, match="no digest"):
        digest([object()])


def test_a_change_touches_only_its_compound():
    before = compound_digests([FRAME, FRAME[:2]])
    after = compound_digests([FRAME.assign(value=[1.0, np.nan, 0.2, 3.0]), FRAME[:2]])
    assert {name for name in before if before[name] != after[name]} == {"a"}


def test_rows_that_move_to_another_argument_change_the_digest():
    assert compound_digests([FRAME, FRAME[:0]])["a"] != compound_digests([FRAME[:0], FRAME])["a"]


@given(st.lists(st.tuples(st.sampled_from("abcd"), st.floats()), min_size=1), st.integers(1, 5))
def test_a_compounds_digest_ignores_other_compounds_and_chunking(rows, chunk):
    frame = pd.DataFrame(rows, columns=["compound_id", "value"])
    alone = {name: compound_digests([part])[name] for name, part in frame.groupby("compound_id")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(digests, "_ROWS_AT_ONCE", chunk)
        assert compound_digests([frame]) == alone
