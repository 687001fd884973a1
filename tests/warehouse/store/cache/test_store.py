import os
import pickle
import zipfile

import pandas as pd
import pytest

from schemas.records import Records, Source
from schemas.tables.records import Points
from warehouse.store.cache import store
from warehouse.store.cache.store import Cache
from warehouse.store.parts import Parts

FRAME = pd.DataFrame({"name": ["a", None], "value": [0.1, None], "n": [1, 2], "held": [True, False]})


@pytest.fixture
def cache(tmp_path):
    return Cache(tmp_path / "cache", [Records, Source])


def saved(cache, stage, arguments):
    entry = cache.entry(stage, arguments)
    cache.save(entry, FRAME)
    return entry


def test_a_table_in_parts_comes_back_on_disk_until_the_build_ends(cache):
    entry = cache.entry("prepare", 1)
    cache.save(entry, Parts([FRAME.head(1).copy, FRAME.copy]))
    with cache.keeping_parts():
        parts = cache.load(entry)
        assert len(list(cache.parts_folder.iterdir())) == len(parts) == 2
        pd.testing.assert_frame_equal(parts[1], FRAME)
    assert not cache.parts_folder.exists()


def test_results_come_back_with_their_types(cache):
    source = Source("s", "00", "measured", 2, Records(points=FRAME), skipped={"x": 1}, notices=("mind",))
    entry = cache.entry("read", 1)
    cache.save(entry, {"sources": [source], "blank": Points.blank()})
    loaded = cache.load(entry)
    [copy] = loaded["sources"]
    assert (copy.source_id, copy.skipped, copy.notices, copy.citation) == ("s", {"x": 1}, ("mind",), None)
    pd.testing.assert_frame_equal(copy.records.points, FRAME)
    pd.testing.assert_frame_equal(loaded["blank"], Points.blank())


def test_other_code_or_arguments_miss(cache, monkeypatch):
    saved(cache, "fit", 1)
    assert cache.load(cache.entry("fit", 1)) is not None
    assert cache.load(cache.entry("fit", 2)) is None
    monkeypatch.setattr(store, "code_version", lambda: "newer")
    assert cache.load(cache.entry("fit", 1)) is None


def test_no_damaged_byte_gives_a_wrong_result(cache):
    entry = saved(cache, "fit", 1)
    whole = entry.read_bytes()
    misses = 0
    for position in range(0, len(whole), 7):
        entry.write_bytes(whole[:position] + bytes([whole[position] ^ 0x10]) + whole[position + 1 :])
        loaded = cache.load(entry)
        misses += loaded is None
        assert loaded is None or loaded.equals(FRAME)
    assert misses > 100


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04", pickle.dumps(FRAME)])
def test_a_foreign_file_is_a_miss(cache, content):
    entry = saved(cache, "fit", 1)
    entry.write_bytes(content)
    assert cache.load(entry) is None


def test_an_entry_under_another_name_or_of_an_unlisted_class_is_a_miss(cache):
    other = cache.entry("fit", 2)
    saved(cache, "fit", 1).rename(other)
    assert cache.load(other) is None
    with zipfile.ZipFile(other, "w") as archive:
        archive.writestr("content.json", f'{{"entry": "{other.name}", "result": ["Path", ["dict", []]]}}')
    assert cache.load(other) is None


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    cache = Cache(tmp_path / "cache")
    assert cache.load(saved(cache, "fit", 1)) is None


def test_pruning_keeps_what_is_used_the_latest_spare_and_foreign_files(cache, tmp_path):
    oldest, spare, used = (saved(cache, "fit", n) for n in range(3))
    saved(cache, "retired", 0)
    os.utime(oldest, (0, 0))
    notes = tmp_path / "cache" / "notes.txt"
    notes.write_text("mine")
    later = Cache(tmp_path / "cache")
    later.entry("fit", 2)
    later.prune()
    assert set(notes.parent.iterdir()) == {spare, used, notes}
