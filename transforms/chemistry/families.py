"""The chemical family of a structure."""

from functools import lru_cache

from rdkit import Chem

from transforms.chemistry.structures import REMEMBERED_STRUCTURES, parse_smiles

# Any but H, B, C, N, O, Si, P, S and the halogens.
_INORGANIC_ELEMENT = Chem.MolFromSmarts("[!#1;!#5;!#6;!#7;!#8;!#14;!#15;!#16;!#9;!#17;!#35;!#53]")
# The first group that a molecule has names its family, so the groups that govern volatility most come first.
_GROUPS = {
    "silicon": "[Si]",
    "boron": "[#5]",
    "phosphorus": "[#15]",
    "acid": "[CX3](=O)[OX2H1]",
    "amide": "[CX3](=O)[#7X3]",
    "phenol": "c[OX2H1]",
    "alcohol": "[CX4][OX2H1]",
    "nitro": "[NX3+](=O)[O-]",
    "nitrile": "C#[NX1]",
    "amine": "[NX3;!$(N-[O,S]);!$(N=*)]",
    "anhydride": "[CX3](=O)O[CX3]=O",
    "ester": "[#6X3](=O)[#8X2][#6]",
    "aldehyde": "[CX3;H1,H2]=O",
    "ketone": "[#6][#6X3](=O)[#6]",
    "nitrogen": "[#7]",
    "sulfur": "[#16]",
    "ether": "[#6][#8X2][#6]",
    "halogenated": "[F,Cl,Br,I]",
    "oxygenated": "[#8]",
    "aromatic": "a",
    "alkyne": "C#C",
}
_PATTERNS = {family: Chem.MolFromSmarts(smarts) for family, smarts in _GROUPS.items()}
_ORGANIC_CARBON = Chem.MolFromSmarts(
    "[#6;$([#6]~[#6,#1]),$([#6;!H0;!$(C#N)]),$([CX4]),$([#6X3](~[#7])~[#7])]"
)
_DOUBLE_BOND = Chem.MolFromSmarts("C=C")

FAMILIES = (
    *("alkane", "cycloalkane", "monoolefin", "cycloalkene", "polyolefin"),
    *_GROUPS,
    *("salt", "organometallic", "inorganic", "unknown"),
)


@lru_cache(REMEMBERED_STRUCTURES)
def family_of(smiles: str | None) -> str:
    """One of FAMILIES; `unknown` for a missing or unreadable SMILES."""
    molecule = parse_smiles(smiles) if isinstance(smiles, str) else None
    if molecule is None:
        return "unknown"
    if molecule.GetNumAtoms() == 1 and not molecule.GetAtomWithIdx(0).GetTotalNumHs():
        return "inorganic"
    if not molecule.HasSubstructMatch(_ORGANIC_CARBON):
        return "inorganic"
    if molecule.HasSubstructMatch(_INORGANIC_ELEMENT):
        return "organometallic"
    if "." in str(smiles):
        return "salt"
    groups = (family for family, pattern in _PATTERNS.items() if molecule.HasSubstructMatch(pattern))
    return next(groups, None) or _aliphatic_family(molecule)


def _aliphatic_family(molecule: Chem.Mol) -> str:
    double_bonds = len(molecule.GetSubstructMatches(_DOUBLE_BOND))
    if molecule.GetRingInfo().NumRings():
        return "cycloalkene" if double_bonds else "cycloalkane"
    return ("alkane", "monoolefin", "polyolefin")[min(double_bonds, 2)]
