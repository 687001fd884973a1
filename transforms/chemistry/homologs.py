"""Homologous series: compounds that differ only in the length of one straight alkyl chain."""

from functools import cache
from pathlib import Path

import pandas as pd
from rdkit import Chem

from transforms.chemistry.shipped import ShippedTable
from transforms.chemistry.structures import parse_smiles

_METHYL = Chem.MolFromSmarts("[CH3;D1;X4]")
_FEWEST_MEMBERS = 3


def homologous_series(compounds: pd.DataFrame) -> pd.DataFrame:
    """compound_id, `series` (a SMILES with * for the chain, such as *O) and `carbons` in the molecule."""
    found = PLACES.rows_for(compounds).dropna(subset="series")
    # Two compounds in one place, such as an isomer of unstated geometry, cannot both be its member.
    found = found.drop_duplicates(["series", "carbons"], keep=False)
    found = found[found.groupby("series")["carbons"].transform("size") >= _FEWEST_MEMBERS]
    return found.sort_values(["series", "carbons"], ignore_index=True)


def _places(compounds: pd.DataFrame) -> pd.DataFrame:
    """`series` is null for a compound without such a chain."""
    rows = [
        (compound_id, *(_place(smiles) or (None, 0)))
        for compound_id, smiles in zip(compounds["compound_id"], compounds["smiles"], strict=True)
    ]
    found = pd.DataFrame(rows, columns=["compound_id", "series", "carbons"])
    return found.astype({"compound_id": "str", "series": "str", "carbons": "int64"})


@cache
def _place(smiles: str) -> tuple[str, int] | None:
    molecule = parse_smiles(smiles) if "C" in smiles and "." not in smiles else None
    if molecule is None:
        return None
    chains = [_chain(molecule.GetAtomWithIdx(index)) for (index,) in molecule.GetSubstructMatches(_METHYL)]
    longest = max(map(len, chains), default=0)
    if not longest:
        return None
    carbons = sum(atom.GetAtomicNum() == 6 for atom in molecule.GetAtoms())
    return min(_without(molecule, chain) for chain in chains if len(chain) == longest), carbons


def _chain(methyl: Chem.Atom) -> list[int]:
    """The methyl group and the CH2 groups that follow it."""
    chain, atom = [methyl.GetIdx()], methyl
    while True:
        atom = next(neighbour for neighbour in atom.GetNeighbors() if neighbour.GetIdx() not in chain)
        if (atom.GetAtomicNum(), atom.GetDegree(), atom.GetTotalNumHs()) != (6, 2, 2):
            return chain
        chain.append(atom.GetIdx())


def _without(molecule: Chem.Mol, chain: list[int]) -> str:
    stub = Chem.RWMol(molecule)
    stub.ReplaceAtom(chain[-1], Chem.Atom(0))
    for index in sorted(chain[:-1], reverse=True):
        stub.RemoveAtom(index)
    return str(Chem.MolToSmiles(stub))


PLACES = ShippedTable(
    Path(__file__).with_name("homologs.parquet"),
    _places,
    (_places, _place, _chain, _without, parse_smiles, Chem.MolToSmarts(_METHYL)),
)
