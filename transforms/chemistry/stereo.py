"""Which stereoisomers are one compound. Enantiomers have one vapor pressure; diastereomers do not."""

import re
from collections.abc import Iterator
from itertools import combinations

from rdkit import Chem
from rdkit.Chem import rdCIPLabeler
from rdkit.Chem.rdEnumerateStereoisomers import StereoisomerEnumerator

_MAX_ELEMENTS = 4


def merge_enantiomers(molecule: Chem.Mol) -> tuple[Chem.Mol, str]:
    """The molecule that stands for this one and its mirror image, and its InChI."""
    inchi = Chem.MolToInchi(molecule)
    layer = re.search(r"/t([^/]*)", inchi)
    if not layer:
        return molecule, inchi
    edited = Chem.Mol(molecule)
    centres = [atom for atom in edited.GetAtoms() if atom.GetChiralTag() != Chem.ChiralType.CHI_UNSPECIFIED]
    if len(re.findall(r"[+-]", layer[1])) < 2 or _are_tied(centres):
        for atom in centres:
            atom.SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
    elif "/m1" in inchi:
        for atom in centres:
            atom.InvertChirality()
    edited = Chem.MolFromSmiles(Chem.MolToSmiles(edited)) or molecule
    return edited, Chem.MolToInchi(edited)


def _are_tied(centres: list[Chem.Atom]) -> bool:
    """Whether these are the two bridgeheads of a cage, as in pinene, which has no diastereomers."""
    if len(centres) != 2 or any(sum(bond.IsInRing() for bond in atom.GetBonds()) < 3 for atom in centres):
        return False
    molecule, (first, second) = centres[0].GetOwningMol(), (atom.GetIdx() for atom in centres)
    if molecule.GetBondBetweenAtoms(first, second):
        return all(atom.IsInRingSize(3) for atom in centres)
    return molecule.GetRingInfo().AreAtomsInSameRing(first, second)


def _open_elements(molecule: Chem.Mol) -> tuple[list[int], list[int]]:
    """The double bonds and the centres whose configuration is not given."""
    found = [
        e
        for e in Chem.FindPotentialStereo(Chem.Mol(molecule))
        if e.specified != Chem.StereoSpecified.Specified
    ]
    bonds = [e.centeredOn for e in found if e.type == Chem.StereoType.Bond_Double]
    return bonds, [e.centeredOn for e in found if e.type == Chem.StereoType.Atom_Tetrahedral]


def has_cis_trans_pair(molecule: Chem.Mol) -> bool:
    """Whether the molecule stands for exactly a cis and a trans isomer."""
    bonds, centres = _open_elements(molecule)
    return (len(bonds) == 1 and len(centres) < 2) or (not bonds and bool(_shared_ring(molecule, centres)))


def with_geometry(molecule: Chem.Mol, marks: tuple[str, ...]) -> Chem.Mol:
    """The isomer that a name's cis and trans marks single out, or else the molecule as it is."""
    bonds, centres = _open_elements(molecule)
    if len(set(marks)) != 1 or len(bonds) + len(centres) > _MAX_ELEMENTS:
        return molecule
    wants_cis = marks[0] == "cis"
    if len(bonds) == len(marks) and len(centres) < 2:
        for isomer in _isomers(molecule):
            rdCIPLabeler.AssignCIPLabels(isomer)
            labels = {
                isomer.GetBondWithIdx(bond).GetPropsAsDict(True, True).get("_CIPCode") for bond in bonds
            }
            if labels == {"Z" if wants_cis else "E"}:
                return isomer
    elif not bonds and len(marks) == 1 and (ring := _shared_ring(molecule, centres)):
        for isomer in _isomers(molecule):
            if (_points_up(isomer, centres[0], ring) == _points_up(isomer, centres[1], ring)) == wants_cis:
                return isomer
    return molecule


def _isomers(molecule: Chem.Mol) -> Iterator[Chem.Mol]:
    enumerator = StereoisomerEnumerator(molecule)
    while (isomer := enumerator.next()) is not None:
        yield isomer


def _shared_ring(molecule: Chem.Mol, centres: list[int]) -> tuple[int, ...]:
    if len(centres) != 2 or _are_tied([molecule.GetAtomWithIdx(centre) for centre in centres]):
        return ()
    if any(molecule.GetAtomWithIdx(centre).GetSymbol() != "C" for centre in centres):
        return ()
    return next((ring for ring in molecule.GetRingInfo().AtomRings() if set(centres) <= set(ring)), ())


def _points_up(molecule: Chem.Mol, centre: int, ring: tuple[int, ...]) -> bool:
    """On which face of the ring the centre's senior substituent lies, going round in the ring's order."""
    atom, at = molecule.GetAtomWithIdx(centre), ring.index(centre)
    neighbours = [bond.GetOtherAtom(atom) for bond in atom.GetBonds()]
    outside = sorted(
        (other for other in neighbours if other.GetIdx() not in ring),
        key=lambda other: (not other.IsInRing(), -other.GetAtomicNum(), -other.GetDegree()),
    )
    wanted = [ring[at - 1], ring[(at + 1) % len(ring)], *(other.GetIdx() for other in outside)]
    order = [wanted.index(other.GetIdx()) for other in neighbours]
    is_odd = sum(earlier > later for earlier, later in combinations(order, 2)) % 2 == 1
    return (atom.GetChiralTag() == Chem.ChiralType.CHI_TETRAHEDRAL_CW) != is_odd
