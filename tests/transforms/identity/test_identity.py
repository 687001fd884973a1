import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from schemas.config import Config
from transforms import identity
from transforms.chemistry.cas import is_valid_cas, one_slip_away
from transforms.chemistry.families import family_of
from transforms.chemistry.handbooks import handbook_names
from transforms.chemistry.registry import entry_numbered
from transforms.chemistry.structures import from_smiles, parse_smiles
from transforms.common.normalize import normalize
from transforms.ingest.files import read_file
from transforms.naming.nomenclature import smiles_of


def ids(*texts):
    return identity.resolve_text(texts)["compound_id"].tolist()


def identified(path, aliases=None):
    return identity.identify(normalize(read_file(path, Config())), aliases)


@pytest.mark.parametrize(
    "texts",
    [
        (
            "benzene",
            "BENZENE",
            "71-43-2",
            "c1ccccc1",
            "InChI=1S/C6H6/c1-2-4-6-5-3-1/h1-6H",
            "UHOVQNZJYSORNB-UHFFFAOYSA-N",
        ),
        ("2-butanol", "(R)-2-butanol", "butan-2-ol", "C[C@@H](O)CC", "CCC(C)O"),
        ("trans-2-butene", "(E)-but-2-ene", "C/C=C/C", "624-64-6"),
        ("acetonitrile", "75-05-8", "1975-05-08", "5/8/1975", "08.05.1975"),
        ("α-pinene", "(-)-.alpha.-pinene", "<i>alpha</i>-pinene"),
        ("water", "H2O", "O"),
        ("dibutyl octylphosphonate", "CCCCCCCCP(=O)(OCCCC)OCCCC"),
        ("1,1-diiodododecane", "CCCCCCCCCCCC(I)I"),
    ],
    ids=lambda texts: texts[0],
)
def test_every_kind_of_identifier_leads_to_one_compound(texts):
    assert len(set(ids(*texts))) == 1


def test_isomers_and_isotopologues_stay_apart():
    texts = [
        "cis-2-butene",
        "trans-2-butene",
        "1-butene",
        "isobutene",
        "cis-decalin",
        "trans-decalin",
        "water",
        "D2O",
    ]
    texts += ["R1336mzz(E)", "R1336mzz(Z)", "o-xylene", "p-xylene", "hydrogen", "parahydrogen"]
    found = ids(*texts)
    assert len(set(found)) == len(texts) and not any(compound.startswith("name:") for compound in found)


@pytest.mark.parametrize("name", ["xylene", "chlorophenol", "2-pentene", "C2H6O", "LPG", "R-407C"])
def test_a_name_that_fits_several_compounds_says_so(name):
    found = identity.resolve_text([name]).iloc[0]
    assert found["is_unclear"] and name in found["note"]


def test_a_labelled_compound_is_not_taken_for_the_plain_one():
    assert len(set(ids("p-xylene", "p-xylene-d10"))) == 2


def test_a_handbook_number_that_no_registry_has_meets_its_structure():
    [cas] = [cas for cas, names in handbook_names().items() if "1,1-diiodooctacosane" in names]
    assert entry_numbered(cas) is None
    assert len(set(ids(cas, "C" * 28 + "(I)I"))) == 1


def test_databank_faults_are_found_and_clean_lines_left_alone(cases):
    found = identified(cases / "databank_constants.csv")
    flagged = found.anomalies.merge(found.records.constants[["record_id", "source_row"]])
    assert set(
        flagged[["source_row", "rule", "suggested_field", "suggested_value"]].itertuples(
            index=False, name=None
        )
    ) == {
        (5, "invalid_cas", "reported_cas", "111-87-5"),
        (6, "identifier_conflict", "reported_cas", "7784-42-1"),
    }


@pytest.mark.parametrize(
    ("row", "name", "note"),
    [
        ({"name": "ethanol", "formula": "C3H8O"}, "ethanol", "The formula is given as C3H8O"),
        (
            {"name": "ethanol", "cas": "64-17-5", "smiles": "CO"},
            "ethanol",
            "The SMILES CO belongs to methanol",
        ),
        ({"name": "ethanol", "smiles": "C(("}, "ethanol", "cannot be read"),
        ({"name": "cis-2-butene", "cas": "624-64-6"}, "trans-2-butene", "belongs to cis-2-butene"),
    ],
)
def test_contradictions_are_flagged(row, name, note):
    found = identity.resolve(pd.DataFrame([row]).add_prefix("reported_")).iloc[0]
    assert found["name"] == name and note in found["note"]


def test_table_a1_is_resolved_and_aliases_settle_the_misspelt(cases):
    path = cases / "yamamoto_table_a1.csv"
    found = identified(path)
    unknown = found.anomalies.drop_duplicates("compound_id").merge(found.compounds)
    assert len(found.compounds) == 69 and found.compounds["smiles"].notna().sum() == 66
    suggested = dict(zip(unknown["name"], unknown["suggested_value"], strict=True))
    right = {"Metyl hydrazine": "CNN", "n-Butylic acid": "CCCC(=O)O", "Isobutylic acid": "CC(C)C(=O)O"}
    assert suggested == {name: from_smiles(smiles).inchikey for name, smiles in right.items()}
    settled = identified(path, suggested)
    assert settled.anomalies.empty and settled.compounds["smiles"].notna().sum() == 69


def test_table_a1_structures_boil_where_the_table_says(cases):
    """A wrong compound would seldom match the CRC Handbook's boiling point."""
    from transforms.chemistry.handbooks import boiling_points

    found = identified(cases / "yamamoto_table_a1.csv")
    rows = found.records.constants.query("property == 'tb'").merge(found.compounds)
    ratios = (rows["cas"].map(boiling_points()) / rows["value"]).dropna()
    assert len(ratios) >= 64 and ratios.between(0.97, 1.03).all()


def test_an_id_does_not_depend_on_the_other_rows():
    texts = ["unobtainium", "CCCCCCCCC(F)(Cl)Br", "toluene", "Unobtainium"]
    assert ids(*texts) == [ids(text)[0] for text in texts] == ids(*texts[::-1])[::-1]
    assert ids(*texts)[0] == ids(*texts)[3] == "name:unobtainium"


@given(st.sampled_from(["71-43-2", "7732-18-5", "111-87-5"]), st.integers(0, 9))
def test_only_one_check_digit_is_right(cas, digit):
    changed = f"{cas[:-1]}{digit}"
    assert is_valid_cas(changed) == (changed == cas)
    assert cas in one_slip_away(changed)


def test_structures_from_systematic_names_agree_with_the_registry():
    from rdkit import Chem

    def flat(smiles):
        molecule = smiles and parse_smiles(smiles)
        return molecule and Chem.MolToSmiles(molecule, isomericSmiles=False)

    listed = [
        (names[0], entry_numbered(cas)) for cas, names in handbook_names().items() if entry_numbered(cas)
    ]
    agreements = [
        ours == flat(entry.smiles) for name, entry in listed[::10] if (ours := flat(smiles_of(name)))
    ]
    assert len(agreements) > 300 and sum(agreements) / len(agreements) > 0.98


@pytest.mark.parametrize(
    "name",
    [
        "dichlorobenzene",
        "chloropropane",
        "pentanol",
        "hexene",
        "phenylethylamine",
        "2,4-dimethylthiophenol",
        "9-methylbutane",
    ],
)
def test_a_name_that_leaves_a_choice_gives_no_structure(name):
    assert smiles_of(name) is None


SYLLABLES = [
    *"1- ()n",
    "2,2",
    "di",
    "chloro",
    "methyl",
    "but",
    "ane",
    "ol",
    "ene",
    "ether",
    "amine",
    "oate",
    "cyclo",
]
NAMES = st.lists(st.sampled_from(SYLLABLES), max_size=8).map("".join).filter(str.strip)


# Names come in batches, since each call starts Java and makes a pass over the registry.
@settings(max_examples=4, suppress_health_check=list(HealthCheck))
@given(st.lists(NAMES, min_size=50, max_size=50, unique=True))
def test_any_name_resolves_to_some_id(names):
    assert all(smiles_of(name) != "" for name in names)
    assert all(isinstance(compound_id, str) for compound_id in ids(*names))


@pytest.mark.parametrize(
    ("smiles", "family"),
    [
        ("CCCC", "alkane"),
        ("C=CCC", "monoolefin"),
        ("Cc1ccccc1", "aromatic"),
        ("OCC(=O)O", "acid"),
        ("O", "inorganic"),
        (None, "unknown"),
    ],
)
def test_families(smiles, family):
    assert family_of(smiles) == family
