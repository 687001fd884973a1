"""Many molecules as the pieces of one, since RDKit takes longer to start a search than to make it."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdMolDescriptors

# RDKit finds no more than this many matches of each of Crippen's atom types.
_MOST_TYPE_MATCHES = 1000
# A type matches an atom once for each order of its neighbours: 3! at most, or 4! if it is quaternary.
_ORDERS, _QUATERNARY_ORDERS = 6, 24
_QUATERNARY = Chem.MolFromSmarts("[D{4-}]")


class Crowd:
    """The molecules must have no hydrogen atoms of their own. Each answer has one entry for each of them."""

    def __init__(self, molecules: Sequence[Chem.Mol]) -> None:
        self.molecules = molecules
        self._whole = Chem.RWMol()
        for molecule in molecules:
            self._whole.InsertMol(molecule)
        Chem.GetSymmSSSR(self._whole)
        self._owners = self._repeated([molecule.GetNumAtoms() for molecule in molecules])

    def match_counts(self, patterns: Sequence[Chem.Mol], most: int) -> np.ndarray:
        """A column for each pattern, which must be in one piece. `most` is for the whole crowd."""
        search = Chem.SubstructMatchParameters()
        search.maxMatches = most
        found = [self._whole.GetSubstructMatches(pattern, search) for pattern in patterns]
        owners = self._owners[[match[0] for matches in found for match in matches]]
        counts = np.zeros((len(self.molecules), len(patterns)), int)
        np.add.at(counts, (owners, self._repeated(list(map(len, found)))), 1)
        return counts

    def hydrogen_counts(self) -> list[int]:
        return [
            molecule.GetNumAtoms(onlyExplicit=False) - molecule.GetNumAtoms() for molecule in self.molecules
        ]

    def crippen(self) -> np.ndarray:
        """Columns of log P and molar refractivity, summed in the order of `CalcCrippenDescriptors`."""
        shares = np.array(rdMolDescriptors._CalcCrippenContribs(Chem.AddHs(self._whole)))
        owners = np.concatenate([self._owners, self._repeated(self.hydrogen_counts())])
        return np.column_stack([np.bincount(owners, column) for column in shares.T])

    @staticmethod
    def _repeated(counts: list[int]) -> np.ndarray:
        return np.repeat(np.arange(len(counts)), counts)


def crowds(molecules: Iterable[Chem.Mol]) -> Iterator[Crowd]:
    """In order, and so small that RDKit's limit on matches cuts no molecule shorter than it would alone."""
    members: list[Chem.Mol] = []
    total = 0
    for molecule in molecules:
        quaternary = len(molecule.GetSubstructMatches(_QUATERNARY))
        matches = _ORDERS * (molecule.GetNumAtoms() - quaternary) + _QUATERNARY_ORDERS * quaternary
        if members and total + matches > _MOST_TYPE_MATCHES:
            yield Crowd(members)
            members, total = [], 0
        members.append(molecule)
        total += matches
    if members:
        yield Crowd(members)
