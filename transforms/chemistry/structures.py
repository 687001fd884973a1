"""Structures from InChI and SMILES, in the one form that stands for a compound."""

from dataclasses import dataclass
from functools import lru_cache

from rdkit import Chem, rdBase
from rdkit.Chem import rdMolDescriptors

from transforms.chemistry.stereo import merge_enantiomers, with_geometry

# RDKit's time and stack depth grow with the text; no compound with a vapor pressure comes near this.
MAX_STRUCTURE_LENGTH = 2000
# Results are kept for this many, so that memory does not grow with a long list of structures.
REMEMBERED_STRUCTURES = 4096
# Enough for the several questions that one row asks of one molecule.
_REMEMBERED_MOLECULES = 16
_IMIDIC_ACID = Chem.MolFromSmarts("[NX2;!a]=[CX3;!a]-[OX2H1,SX2H1]")


@dataclass(frozen=True)
class Structure:
    smiles: str
    inchi: str
    inchikey: str
    formula: str
    molar_mass: float

    @property
    def skeleton(self) -> str:
        return self.inchikey[:14]

    @property
    def has_stereo(self) -> bool:
        return "/b" in self.inchi or "/t" in self.inchi

    @property
    def stereo_free(self) -> str:
        """The InChI without stereo layers: what stereoisomers share and isotopologues do not."""
        return "/".join(layer for layer in self.inchi.split("/") if layer[:1] not in ("b", "t", "m", "s"))


@lru_cache(_REMEMBERED_MOLECULES)
def parse_smiles(smiles: str) -> Chem.Mol | None:
    """Callers share the molecule, so one that edits it must copy it first."""
    # RDKit would take what follows a space as a title, and so read "CO 2" as methanol.
    if len(smiles) > MAX_STRUCTURE_LENGTH or len(smiles.split()) != 1 or not smiles.isascii():
        return None
    with rdBase.BlockLogs():
        return Chem.MolFromSmiles(smiles)


@lru_cache(REMEMBERED_STRUCTURES)
def from_smiles(smiles: str, marks: tuple[str, ...] = ()) -> Structure | None:
    """`marks` are a name's cis and trans marks; they fill in the geometry where the SMILES leaves it open."""
    molecule = parse_smiles(smiles)
    return molecule and _described(with_geometry(molecule, marks) if marks else molecule)


@lru_cache(REMEMBERED_STRUCTURES)
def from_inchi(inchi: str) -> Structure | None:
    if len(inchi) > MAX_STRUCTURE_LENGTH or not inchi.isascii():
        return None
    with rdBase.BlockLogs():
        molecule = Chem.MolFromInchi(full_inchi(inchi))
    return molecule and _described(_as_amide(molecule))


def with_inchi(smiles: str, inchi: str, inchikey: str) -> Structure | None:
    """For a structure without stereochemistry whose InChI is known, which is the costly part."""
    molecule = parse_smiles(smiles)
    return molecule and _structure(molecule, full_inchi(inchi), inchikey)


def full_inchi(inchi: str) -> str:
    """Adds the `InChI=1S/` that tables often leave out."""
    bare = inchi.strip()
    bare = bare[6:] if bare[:6].lower() == "inchi=" else bare
    return f"InChI={bare}" if bare.startswith(("1S/", "1/")) else f"InChI=1S/{bare}"


def _as_amide(molecule: Chem.Mol) -> Chem.Mol:
    """An InChI does not say where a mobile hydrogen is, and RDKit puts an amide's on the oxygen."""
    edited = Chem.RWMol(molecule)
    while match := edited.GetSubstructMatch(_IMIDIC_ACID):
        nitrogen, carbon, oxygen = match
        edited.GetBondBetweenAtoms(nitrogen, carbon).SetBondType(Chem.BondType.SINGLE)
        edited.GetBondBetweenAtoms(nitrogen, carbon).SetStereo(Chem.BondStereo.STEREONONE)
        edited.GetBondBetweenAtoms(carbon, oxygen).SetBondType(Chem.BondType.DOUBLE)
        for index, change in ((nitrogen, 1), (oxygen, -1)):
            atom = edited.GetAtomWithIdx(index)
            atom.SetNumExplicitHs(atom.GetTotalNumHs() + change)
            atom.SetNoImplicit(True)
        with rdBase.BlockLogs():
            if Chem.SanitizeMol(edited, catchErrors=True):
                return molecule
    return edited.GetMol()


def _described(molecule: Chem.Mol) -> Structure | None:
    with rdBase.BlockLogs():
        molecule, inchi = merge_enantiomers(molecule)
    return _structure(molecule, inchi, Chem.InchiToInchiKey(inchi)) if inchi else None


def _structure(molecule: Chem.Mol, inchi: str, inchikey: str) -> Structure:
    formula, mass = (
        rdMolDescriptors.CalcMolFormula(molecule, True, True),
        rdMolDescriptors._CalcMolWt(molecule),
    )
    return Structure(Chem.MolToSmiles(molecule), inchi, inchikey, formula, round(mass, 4))
