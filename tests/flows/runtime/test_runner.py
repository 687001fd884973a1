import pandas as pd
import pytest

from flows.runtime.progress import Display
from flows.runtime.runner import DirectEngine, Runner
from warehouse.store.cache.store import Cache

POINTS = pd.DataFrame({"compound_id": list("cabacd"), "value": [1.0, 2, 3, 4, 5, 6]})


class ThreeWorkers(DirectEngine):
    def workers_for(self, rows):
        return 3


class Stage:
    """A per-compound stage that remembers what it was given."""

    __name__ = "totals"

    def __init__(self):
        self.batches = []

    def __call__(self, points, scale):
        self.batches.append(sorted(set(points["compound_id"])))
        totals = (points.groupby("compound_id")["value"].sum() * scale).reset_index()
        return {"totals": totals[::-1], "large": points[points["value"] > 4]}


def run(folder, points, scale=1, engine=None):
    stage = Stage()
    runner = Runner(engine or DirectEngine(), Cache(folder), Display(quiet=True))
    return runner.per_compound(stage, points, shared=[scale])(), stage.batches


def assert_same(tables, expected):
    assert tables.keys() == expected.keys()
    for name in expected:
        pd.testing.assert_frame_equal(tables[name], expected[name])


def test_the_result_does_not_depend_on_the_batches(tmp_path):
    whole, _ = run(tmp_path / "one", POINTS)
    parts, batches = run(tmp_path / "three", POINTS, engine=ThreeWorkers())
    assert batches == [["a", "d"], ["b"], ["c"]]
    assert whole["totals"]["value"].tolist() == [6, 3, 6, 6]
    assert_same(parts, whole)


@pytest.mark.parametrize(
    ("changed", "recomputed"),
    [
        (POINTS, []),
        (POINTS.replace(5.0, 0.5), [["c"]]),
        (POINTS[POINTS["compound_id"] != "d"], [[]]),
        (POINTS.replace("d", "e"), [["e"]]),
        (POINTS[:0], [[]]),
    ],
)
def test_only_changed_compounds_are_computed_and_the_result_equals_a_clean_one(tmp_path, changed, recomputed):
    run(tmp_path / "warm", POINTS)
    incremental, batches = run(tmp_path / "warm", changed)
    assert batches == recomputed
    assert_same(incremental, run(tmp_path / "clean", changed)[0])


def test_a_shared_argument_recomputes_every_compound(tmp_path):
    run(tmp_path, POINTS)
    tables, batches = run(tmp_path, POINTS, scale=2)
    assert batches == [list("abcd")]
    assert tables["totals"]["value"].tolist() == [12, 6, 12, 12]


def test_each_computes_only_new_items(tmp_path):
    seen = []

    def upper(text):
        seen.append(text)
        return text.upper()

    runner = Runner(DirectEngine(), Cache(tmp_path), Display(quiet=True))
    assert runner.each(upper, list("abcdefghijk")) == list("ABCDEFGHIJK")
    seen.clear()
    assert runner.each(upper, list("bza")) == list("BZA")
    assert seen == ["z"]
