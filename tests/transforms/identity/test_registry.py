"""The registry's index, and the other shipped results, are only a saving of time."""

from dataclasses import replace

import pandas as pd
import pytest

from transforms.chemistry import registry
from transforms.chemistry.rough_boiling import INCREMENTS
from transforms.ingest.builtin.saturation import COOLPROP_SAMPLES
from transforms.naming.names import key_of, name_key, plain


@pytest.mark.parametrize("result", [registry.INDEX, INCREMENTS, COOLPROP_SAMPLES], ids=lambda r: r.path.stem)
def test_a_shipped_result_is_what_the_code_computes(result):
    assert result.is_current(), "run python -m flows.structure_tables"
    pd.testing.assert_frame_equal(result.read().to_pandas(), result.compute().to_pandas(), rtol=1e-6)


def test_an_outdated_result_is_computed():
    assert replace(INCREMENTS, recipe=lambda: ("changed",), compute=lambda: "computed").read() == "computed"


def test_the_index_finds_what_a_pass_over_the_registry_finds():
    entries = registry.entries()
    by_number = {entry.cas: entry for entry in entries}
    for entry in [*entries[::500], entries[-1]]:
        assert registry.entry_numbered(entry.cas) == by_number[entry.cas]
        assert not entry.inchikey or entry in registry.entries_with_skeleton(entry.inchikey[:14])
        for name in entry.names.split("\t"):
            assert entry in registry.entries_named(name_key(name))
            assert key_of(name) == name_key(plain(name))
    assert registry.entry_numbered("toluene") is None and not registry.entries_named("no such name")
