import pytest

from transforms import identity
from transforms.chemistry.structures import from_smiles
from transforms.naming import opsin

needs_java = pytest.mark.skipif(not opsin.version(), reason="OPSIN needs Java")


@needs_java
def test_names_are_read_in_one_run_and_each_keeps_its_own_warning():
    right = {
        "6ClN 3-Pentenenitrile, 4-chloro-": "CC(Cl)=CCC#N",
        "2,4,5,-Trichloro-phenoxyacetic acid hexyl ester": "CCCCCCOC(=O)COc1cc(Cl)c(Cl)cc1Cl",
        "Chloromethylphenylsilane": "C[SiH](Cl)c1ccccc1",
        "α-methylstyrene": "C=C(C)c1ccccc1",
    }
    unreadable = ["unobtainium", "--help", "two\nlines\tof text", "tetradecanol; mixed isomers", "x" * 5000]
    found = opsin.read_names([*right, "chloropropane", *unreadable])
    assert {name: from_smiles(found[name].smiles) for name in right} == {
        name: from_smiles(smiles) for name, smiles in right.items()
    }
    assert [name for name, reading in found.items() if reading and reading.is_open] == ["chloropropane"]
    assert not any(found[name] for name in unreadable)


@needs_java
def test_a_users_systematic_name_gets_its_structure():
    [smiles] = identity.resolve_text(["7-fluoro-2-(oxetan-3-yl)quinoline"])["smiles"]
    assert smiles == from_smiles("Fc1ccc2ccc(C3COC3)nc2c1").smiles


def test_without_java_built_in_names_are_read_and_others_say_what_it_would_add(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    found = identity.resolve_text(["thiacyclodecane", "6-fluoro-2-(oxetan-3-yl)quinoline"])
    assert opsin.version() is None and found.at[0, "formula"] == "C9H18S"
    assert found.at[1, "compound_id"].startswith("name:") and "With Java" in found.at[1, "note"]
