"""A list that is answered in parts, or by several processes, gets the answers of one piece."""

import io

import pandas as pd
import pytest

from benchmarks.common.synthetic import smiles


@pytest.mark.parametrize(("workers", "format"), [(1, "json"), (2, "csv")])
def test_the_parts_join_up_in_the_files_order(cli, methods_warehouse, tmp_path, monkeypatch, workers, format):
    compounds = [smiles(40_000), smiles(40_001), "not a structure", smiles(40_002), smiles(40_000)]
    pd.DataFrame({"smiles": compounds, "T (K)": 400.0}).to_csv(tmp_path / "list.csv", index=False)
    command = "predict", tmp_path / "list.csv", "-w", methods_warehouse, "--format", format
    read = pd.read_csv if format == "csv" else pd.read_json
    whole = read(io.StringIO(cli(*command).out))
    assert whole["pressure_pa"].notna().tolist() == [True, True, False, True, True]

    monkeypatch.setattr("vaporbase.cli.long_lists.COMPOUNDS_PER_PART", 2)
    monkeypatch.setattr("flows.runtime.processes.prepare_environment", lambda: None)
    pd.testing.assert_frame_equal(read(io.StringIO(cli(*command, "--workers", workers).out)), whole)
