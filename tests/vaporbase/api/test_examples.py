"""Every example of the Python API runs: those in docstrings, in docs/python.md and in the notebook."""

import doctest
import json
import re
from pathlib import Path

import pandas as pd
import pytest

import vaporbase
from vaporbase.api import fitting, warehouse
from warehouse.render import formatting

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("module", [warehouse, fitting, formatting], ids=lambda module: module.__name__)
def test_docstrings(module, desk_project):
    with vaporbase.open(desk_project.warehouse) as data:
        result = doctest.testmod(module, extraglobs={"data": data, "pd": pd, "vaporbase": vaporbase})
    assert result.attempted and not result.failed


def test_the_notebook(desk_project, tmp_path, monkeypatch):
    (tmp_path / "vaporbase-data").symlink_to(desk_project.warehouse)
    (tmp_path / "examples").mkdir()
    monkeypatch.chdir(tmp_path / "examples")
    cells = json.loads((ROOT / "examples" / "tour.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["comparison"].points["in_band"].all()
    assert names["figure"]._repr_png_().startswith(b"\x89PNG")


def test_the_manual(desk_project, tmp_path, monkeypatch):
    (tmp_path / "vaporbase-data").symlink_to(desk_project.warehouse)
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    assert (tmp_path / "deviations.pdf").read_bytes().startswith(b"%PDF")
    calls = [name for name in vars(vaporbase.Warehouse) if not name.startswith("_")]
    assert [name for name in [*vaporbase.__all__, *calls] if name not in text] == []
