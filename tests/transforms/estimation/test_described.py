"""The shipped features and descriptors are only a saving of time."""

from dataclasses import replace

import pandas as pd
import pytest

from transforms.chemistry.homologs import PLACES
from transforms.estimation.described import DESCRIPTORS, FEATURES


def compounds_for(table):
    shipped = pd.read_parquet(table.path, columns=["smiles"])["smiles"].sample(40, random_state=0)
    smiles = [*shipped, shipped.iloc[0], "N#CC(F)C(Cl)SCC(O)C", "not a structure"]
    return pd.DataFrame({"compound_id": [f"{number:02d}" for number in range(len(smiles))], "smiles": smiles})


@pytest.mark.parametrize("table", [FEATURES, DESCRIPTORS, PLACES], ids=lambda table: table.path.stem)
def test_a_shipped_table_gives_what_the_code_computes(table):
    assert table.is_current(), "run python -m flows.structure_tables"
    compounds = compounds_for(table)
    pd.testing.assert_frame_equal(table.rows_for(compounds), table.describe(compounds), rtol=1e-4)


def test_only_a_current_table_is_used():
    asked, compounds = [], compounds_for(FEATURES)
    spied = replace(FEATURES, describe=lambda rows: asked.append(len(rows)) or FEATURES.describe(rows))
    spied.rows_for(compounds)
    replace(spied, recipe=("changed",)).rows_for(compounds)
    assert asked == [2, len(compounds)]
