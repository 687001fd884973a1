import re
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from transforms import identity
from transforms.chemistry.cas import is_valid_cas
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.structures import from_smiles
from transforms.chemistry.written_formulas import written_formulas
from transforms.naming import everyday
from transforms.naming.names import key_of

MEANINGS = [
    (text, meaning) for _, text, meaning in everyday.spellings() if isinstance(meaning, everyday.Meaning)
]


def test_no_spelling_has_two_meanings():
    meanings = defaultdict(set)
    for kind, text, meaning in everyday.spellings():
        meanings[key_of(text) if kind == "name" else text].add(meaning[:2])
    assert [text for text, found in meanings.items() if len(found) > 1] == []


def test_each_name_and_number_of_the_table_are_one_compound():
    pairs = sorted({(meaning.name, meaning.cas) for _, meaning in MEANINGS})
    by_name, by_number = (identity.resolve_text(texts) for texts in zip(*pairs, strict=True))
    differ = (by_name["compound_id"] != by_number["compound_id"]) & by_number["smiles"].notna()
    assert by_name["name"][differ].tolist() == [] and all(is_valid_cas(cas) for _, cas in pairs)


def test_refrigerant_numbers_spell_their_formulas():
    """ASHRAE Standard 34: the digits count double bonds, carbon less one, hydrogen plus one, and fluorine."""
    numbers = [
        text for text, _ in MEANINGS if re.fullmatch(r"R(?:\d\d|[1-3]\d\d|1\d{3})[a-z]*(?:\([EZ]\))?", text)
    ]
    numbers.remove("R318")
    assert len(numbers) > 70
    for number, formula in zip(numbers, identity.resolve_text(numbers)["formula"], strict=True):
        double_bonds, carbon, hydrogen, fluorine = map(int, re.search(r"\d+", number)[0].zfill(4))
        counts = {"C": carbon + 1, "H": hydrogen - 1, "F": fluorine}
        counts["Cl"] = 2 * counts["C"] + 2 - 2 * double_bonds - counts["H"] - fluorine
        assert dict(elements_of(formula)) == {symbol: n for symbol, n in counts.items() if n}, number


@pytest.mark.parametrize(
    ("smiles", "some"),
    [
        ("CCO", {"C2H6O", "C2H5OH", "CH3CH2OH"}),
        ("CC(=O)O", {"CH3COOH", "CH3CO2H"}),
        ("FCC(F)(F)F", {"CF3CH2F", "CH2FCF3"}),
        ("CCCCCCC", {"CH3(CH2)5CH3"}),
        ("Nc1ccccc1", {"C6H5NH2"}),
        ("O=S(Cl)Cl", {"SOCl2"}),
    ],
)
def test_every_written_formula_has_the_compounds_atoms(smiles, some):
    structure = from_smiles(smiles)
    written = written_formulas(structure.formula, structure)
    assert some <= written and {elements_of(text) for text in written} == {elements_of(structure.formula)}


@given(st.text("ab CH3()[];|~,", max_size=20))
def test_a_text_is_split_into_parts_of_itself(text):
    assert all(part and part in text for part in everyday.parts_of(text)[0])
