"""The pure-component inputs of GC-MW, from a structure and a boiling point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rdkit import Chem

from schemas.errors import InputError
from schemas.vocabulary import ZERO_CELSIUS_K

ROLES = ("alkane", "methanol", "aromatic hydrocarbon")
STANDARD_C = 25.0

# Fedors' energy of vaporization (J/mol) and volume (cm³/mol), by element, π bonds and hydrogens.
_FEDORS_ATOMS = {
    ("C", 0, 3): (4710, 33.5),
    ("C", 0, 2): (4940, 16.1),
    ("C", 0, 1): (3430, -1.0),
    ("C", 0, 0): (1470, -19.2),
    ("C", 1, 2): (4310, 28.5),
    ("C", 1, 1): (4310, 13.5),
    ("C", 1, 0): (4310, -5.5),
    ("C", 2, 1): (3850, 27.4),
    ("C", 2, 0): (7070, 6.5),
    ("O", 0, 1): (29800, 10.0),
}
_FEDORS_RING, _FEDORS_SMALL_RING, _FEDORS_CONJUGATED_BOND = (1050, 16.0), (3140, 18.0), (1670, -2.2)
_LE_BAS_ATOMS = {"C": 14.8, "H": 3.7, "O": 7.4}
_LE_BAS_RINGS = {3: -6.0, 4: -8.5, 5: -11.5, 6: -15.0}
# Methanol's real volumes at 25 °C and at Tb. Group sums (43.5 and 37.0) would have it shrink on heating.
_METHANOL_VOLUMES = (40.7, 42.8)


@dataclass(frozen=True)
class Component:
    """In the paper's units: °C, cm³/mol and (J/cm³)^0.5."""

    name: str
    smiles: str
    tb_c: float
    v25: float
    vb: float
    delta25: float

    def volume(self, t_c: float) -> float:
        return self.v25 + (self.vb - self.v25) * (t_c - STANDARD_C) / (self.tb_c - STANDARD_C)

    def solubility_parameter(self, t_c: float) -> float:
        return self.delta25 * self.v25 / self.volume(t_c)


def make_component(name: str, smiles: str, tb_k: float) -> Component:
    """Inputs are rounded to one decimal, because the model's coefficients were fitted to such values."""
    role = role_of(name, smiles)
    tb_c = round(tb_k - ZERO_CELSIUS_K, 1)
    if tb_c <= STANDARD_C:
        raise InputError(f"{name} boils at {tb_c:g} °C; GC-MW needs compounds that are liquid at 25 °C")
    molecule = Chem.MolFromSmiles(smiles)
    energy, volume = fedors(molecule)
    v25, vb = _METHANOL_VOLUMES if role == "methanol" else (volume, le_bas_volume(molecule))
    delta25 = round(math.sqrt(energy / volume), 1)
    return Component(name, Chem.MolToSmiles(molecule), tb_c, round(v25, 1), round(vb, 1), delta25)


def role_order(names: Sequence[str], smiles: Sequence[str | None]) -> list[int]:
    """The positions of the alkane, methanol and the aromatic among three compounds."""
    roles = [role_of(name, structure) for name, structure in zip(names, smiles, strict=True)]
    if absent := [role for role in ROLES if role not in roles]:
        raise InputError(
            f"GC-MW needs {' + '.join(ROLES)}, but there is no {absent[0]} in {', '.join(names)}"
        )
    return [roles.index(role) for role in ROLES]


def role_of(name: str, smiles: str | None) -> str:
    """Which of `ROLES` a compound can take. Any other kind is refused with the reason."""
    molecule = Chem.MolFromSmiles(smiles) if smiles else None
    if molecule is None:
        raise InputError(f"the structure of {name} is not known; give it as SMILES")
    atoms = list(molecule.GetAtoms())
    if Chem.MolToSmiles(molecule) == "CO":
        return "methanol"
    if any(atom.GetSymbol() not in ("C", "H") for atom in atoms):
        kind = "neither methanol nor a hydrocarbon"
    elif len(Chem.GetMolFrags(molecule)) > 1 or any(
        atom.GetFormalCharge() or atom.GetNumRadicalElectrons() or atom.GetIsotope() for atom in atoms
    ):
        kind = "a mixture, ion, radical or labelled compound"
    elif any(atom.GetIsAromatic() for atom in atoms):
        return "aromatic hydrocarbon"
    elif any(atom.GetTotalDegree() < 4 for atom in atoms):
        kind = "unsaturated but not aromatic"
    elif molecule.GetRingInfo().NumRings():
        kind = "a cycloalkane"
    elif molecule.GetNumHeavyAtoms() < 2:
        kind = "a gas"
    else:
        return "alkane"
    raise InputError(f"{name} is {kind}; GC-MW has coefficients only for {' + '.join(ROLES)}")


def fedors(molecule: Chem.Mol) -> tuple[float, float]:
    """Energy of vaporization (J/mol) and molar volume (cm³/mol) at 25 °C of a hydrocarbon or alcohol.

    Fedors' group contributions. Their ratio is the square of the solubility parameter.

    Args:
        molecule: The structure, without explicit hydrogens.

    Returns:
        The energy and the volume.

    Example:
        Heptane, whose molar volume is 147.5 cm³/mol:

        >>> [round(total, 1) for total in fedors(Chem.MolFromSmiles("CCCCCCC"))]
        [34120, 147.5]
    """
    groups = [
        _FEDORS_ATOMS[atom.GetSymbol(), atom.GetTotalValence() - atom.GetTotalDegree(), atom.GetTotalNumHs()]
        for atom in molecule.GetAtoms()
    ]
    groups += [_FEDORS_RING if len(ring) > 4 else _FEDORS_SMALL_RING for ring in _rings(molecule)]
    groups += [_FEDORS_CONJUGATED_BOND] * (sum(atom.GetIsAromatic() for atom in molecule.GetAtoms()) // 2)
    return sum(energy for energy, _ in groups), sum(volume for _, volume in groups)


def le_bas_volume(molecule: Chem.Mol) -> float:
    """Molar volume (cm³/mol) at the normal boiling point of a hydrocarbon or alcohol.

    Le Bas' sum of atomic volumes, with a correction for each ring.

    Args:
        molecule: The structure, without explicit hydrogens.

    Returns:
        The volume.

    Example:
        Benzene:

        >>> round(le_bas_volume(Chem.MolFromSmiles("c1ccccc1")), 1)
        96.0
    """
    atoms = sum(_LE_BAS_ATOMS[atom.GetSymbol()] for atom in Chem.AddHs(molecule).GetAtoms())
    return atoms + sum(_LE_BAS_RINGS[min(len(ring), 6)] for ring in _rings(molecule))


def _rings(molecule: Chem.Mol) -> Sequence[Sequence[int]]:
    return molecule.GetRingInfo().AtomRings()
