import pytest

from schemas.config import Config
from schemas.errors import InputError
from transforms.ingest.files import read_compounds, read_queries


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "asked.csv").write_text(text, encoding="utf-8")
        return tmp_path / "asked.csv", Config()

    return save


def test_every_data_row_comes_back_in_order(saved):
    lines = [
        "water,300,5,x",
        "water,,5,x",
        "",
        ",300,5,x",
        "71-43-2,warm,,",
        "water,-5,,",
        "benzene,,,",
        "CCO,310,junk,",
        "",
        "toluene",
        "Prepared for the design review",
    ]
    rows = read_queries(*saved("\n".join(["compound,temperature_k,P,DOI", *lines])))
    assert rows["source_row"].tolist() == [2, 3, 5, 6, 7, 8, 9, 11]
    assert rows["temperature_k"].dropna().to_dict() == {0: 300, 6: 310}
    assert rows["note"].notna().equals(rows["temperature_k"].isna())
    assert rows["note"][2] == "the row names no compound"


def test_units_and_phases_are_read(saved):
    rows = read_queries(*saved("name;t (°C);phase\nwater;-10,5;ice\nwater;25;"))
    assert rows["temperature_k"].tolist() == pytest.approx([262.65, 298.15])
    assert rows["phase"].fillna("").tolist() == ["solid", ""]
    with pytest.raises(InputError, match="'T' has no unit"):
        read_queries(*saved("name,T\nwater,300"))


def test_a_column_of_nothing_but_smiles_is_read_as_smiles(saved):
    assert read_queries(*saved("compound,T/K\nCO,300\nCCO,300"))["reported_smiles"].tolist() == ["CO", "CCO"]
    assert read_queries(*saved("compound,T/K\nCO,80\nCCl4,300"))["reported_name"].tolist() == ["CO", "CCl4"]


def test_a_list_of_names_keeps_their_commas(saved):
    rows = read_compounds(*saved("name\n1,3-butadiene\nacetic acid\nwater"))
    assert rows["reported_name"].tolist() == ["1,3-butadiene", "acetic acid", "water"]


def test_a_header_alone_gives_no_rows(saved):
    assert read_queries(*saved("compound,T (K)\n")).empty
