"""The examples in the docstrings of the science."""

import doctest
import importlib
from pathlib import Path

import pytest

from transforms.methods.base.registry import Formula, methods_for

ROOT = Path(__file__).parents[2]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.glob("transforms/**/*.py"))
    if b">>> " in path.read_bytes()
]


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_give_what_they_show(name):
    result = doctest.testmod(importlib.import_module(name))
    assert result.attempted and not result.failed


def test_every_published_formula_has_an_example_and_a_one_paragraph_description():
    formulas = [m for m in methods_for() if m.kind() == "published" and isinstance(m.model, Formula)]
    assert formulas
    for method in formulas:
        assert ">>> " in method.model.function.__doc__, method.name
        assert "Args:" not in method.description, method.name
