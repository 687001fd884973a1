"""Compares two drawings of what may be one compound, and mends drawings that have lost hydrogens."""

import re
from collections.abc import Iterable
from functools import cache

from rdkit import Chem, rdBase

from transforms.chemistry.structures import Structure, from_smiles, parse_smiles

_NONMETALS = {"H", "B", "C", "N", "O", "F", "Si", "P", "S", "Cl", "Ge", "As", "Se", "Br", "Te", "I"}
_VALENCES = {"B": 3, "Al": 3, "Si": 4, "Ge": 4, "Sn": 4}
_OPEN_VALENCE = re.compile(r"\[(?:Si|Ge|Sn|B|As|Se|P\+)H?\d?\]|O=P(?![(\d])")
_OPEN_HEMIACETAL = Chem.MolFromSmarts("[OX2H1][CX4;!R][OX2][#6]")
_NITROSO_ON_CARBON = Chem.MolFromSmarts("[#6][NX2]=O")


def is_molecular_organic(structure: Structure) -> bool:
    """Whether it is one molecule with carbon and no metal, which everybody draws alike."""
    is_one_molecule = bool(structure.smiles) and "." not in structure.smiles
    return is_one_molecule and {"C"} <= _elements(structure) <= _NONMETALS


def _elements(structure: Structure) -> set[str]:
    return set(re.findall("[A-Z][a-z]?", structure.formula)) - {"D", "T"}


def is_whole(structure: Structure) -> bool:
    """Whether it is neutral and has no open valence, other than a nitroxide's or a metal's."""
    molecule = parse_smiles(structure.smiles)
    if (
        molecule is None
        or Chem.GetFormalCharge(molecule)
        or "[SH" in structure.smiles
        or "*" in structure.smiles
    ):
        return False
    # Only an atom in brackets can have an open valence.
    return "[" not in structure.smiles or not any(
        atom.GetNumRadicalElectrons()
        and (atom.GetSymbol() in _NONMETALS or (atom.GetSymbol() in _VALENCES and atom.GetDegree()))
        and (atom.GetSymbol(), [other.GetSymbol() for other in atom.GetNeighbors()]) != ("O", ["N"])
        for atom in molecule.GetAtoms()
    )


def is_organic_radical(structure: Structure) -> bool:
    """Registries give many a radical the name of the molecule that it comes from."""
    return (
        bool(re.search(r"\[[Cc]H?\d?\]", structure.smiles))
        and "H" in structure.formula
        and is_molecular_organic(structure)
    )


@cache
def framework(smiles: str) -> str | None:
    """Which heavy atoms are bonded to which: what tautomers share."""
    molecule = parse_smiles(smiles) if smiles else None
    if molecule is None:
        return None
    bare = Chem.RWMol()
    for atom in molecule.GetAtoms():
        plain = Chem.Atom(atom.GetAtomicNum())
        plain.SetNoImplicit(True)
        bare.AddAtom(plain)
    for bond in molecule.GetBonds():
        bare.AddBond(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), Chem.BondType.SINGLE)
    return str(Chem.MolToSmiles(bare))


def are_tautomers(first: Structure, second: Structure) -> bool:
    """Alkenes that differ in the place of a double bond are not: a hydrogen must leave or join N, O or S."""
    if first.formula != second.formula or framework(first.smiles) != framework(second.smiles):
        return False
    return _hydrogens_by_heteroatom(first) != _hydrogens_by_heteroatom(second) or bool(
        _aromatic_atoms(first) != _aromatic_atoms(second) and _hydrogens_by_heteroatom(first)
    )


def redrawn(listed: Structure, named: Iterable[Structure]) -> Structure | None:
    """A better drawing of a registry's structure, if its names or its valences call for one."""
    named = list(named)
    if any(other.skeleton == listed.skeleton for other in named):
        return None
    for other in named:
        if _is_in_pieces(listed, other):
            return other
        # PubChem draws some glycol ethers as hemiacetals, which would fall apart.
        if other.formula == listed.formula and _is_open_hemiacetal(listed) and not _is_open_hemiacetal(other):
            return other
        if framework(other.smiles) == framework(listed.smiles) and "." not in listed.smiles:
            if _has_lost_hydrogens(listed, other):
                return other
            if are_tautomers(listed, other) and _commonness(other) > _commonness(listed):
                return other
    return _with_hydrogens(listed) if re.search(r"\[(?:Si|Ge|Sn|B)\]", listed.smiles) else None


def _is_in_pieces(listed: Structure, named: Structure) -> bool:
    """Whether the registry draws one molecule as several, such as an ester as its acid and its alcohol."""
    pieces = set(listed.smiles.split("."))
    if "." not in listed.smiles or "." in named.smiles or (named.smiles in pieces and len(pieces) > 1):
        return False
    elements = _elements(named)
    if elements - {"H"} != _elements(listed) - {"H"}:
        return False
    # A salt is rightly drawn as its ions. A metal's hydride or alkyl is a molecule.
    is_hydride_or_alkyl = "H" in elements and len(elements - {"C", "H"}) == 1
    return elements <= _NONMETALS or (is_hydride_or_alkyl and is_whole(named))


def _has_lost_hydrogens(listed: Structure, named: Structure) -> bool:
    """An open valence on carbon, or on a lone atom, is a real radical."""
    is_open = _OPEN_VALENCE.search(listed.smiles) and not _OPEN_VALENCE.fullmatch(listed.smiles)
    return bool(is_open) and named.molar_mass > listed.molar_mass


def _with_hydrogens(listed: Structure) -> Structure | None:
    """Fills the open valences of an organic silane, germane, stannane or borane."""
    molecule = parse_smiles(listed.smiles)
    if molecule is None or "." in listed.smiles or not re.match(r"C\d*H", listed.formula):
        return None
    lacking = {
        atom.GetIdx(): _VALENCES[atom.GetSymbol()] - atom.GetTotalValence()
        for atom in molecule.GetAtoms()
        if atom.GetSymbol() in _VALENCES and not atom.GetFormalCharge()
    }
    # Divalent tin is a stable state.
    if not any(count > 0 for count in lacking.values()) or ("Sn" in listed.smiles and 2 in lacking.values()):
        return None
    molecule = Chem.Mol(molecule)
    for index, count in lacking.items():
        atom = molecule.GetAtomWithIdx(index)
        atom.SetNumExplicitHs(atom.GetTotalNumHs() + max(count, 0))
        atom.SetNumRadicalElectrons(0)
    with rdBase.BlockLogs():
        return from_smiles(Chem.MolToSmiles(molecule))


def _is_open_hemiacetal(structure: Structure) -> bool:
    molecule = parse_smiles(structure.smiles)
    return molecule is not None and molecule.HasSubstructMatch(_OPEN_HEMIACETAL)


def _commonness(structure: Structure) -> tuple[int, bool]:
    """Phenols come before their quinoid forms, and oximes before nitroso compounds."""
    molecule = parse_smiles(structure.smiles)
    return _aromatic_atoms(structure), not (molecule and molecule.HasSubstructMatch(_NITROSO_ON_CARBON))


def _aromatic_atoms(structure: Structure) -> int:
    molecule = parse_smiles(structure.smiles)
    return len(molecule.GetAromaticAtoms()) if molecule else 0


def _hydrogens_by_heteroatom(structure: Structure) -> list[tuple[str, int]]:
    molecule = parse_smiles(structure.smiles)
    atoms = molecule.GetAtoms() if molecule else ()
    return sorted(
        (a.GetSymbol(), a.GetTotalNumHs()) for a in atoms if a.GetSymbol() != "C" and a.GetTotalNumHs()
    )
