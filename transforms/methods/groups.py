"""The sums of group and atom increments that Joback's and Wilson and Jasperson's equations start from."""

from collections import Counter
from functools import cache
from math import nan

from rdkit import Chem

# Joback and Reid (1987): pattern, then the increments for Tc, Pc, Vc and Tb. An atom goes to the first
# pattern that claims it, so groups of several atoms come first.
_JOBACK = (
    ("[CX3](=O)[OX2H]", 0.0791, 0.0077, 89, 169.09),
    ("[#6X3](=O)[#8X2H0]", 0.0481, 0.0005, 82, 81.1),
    ("[CX3H1]=O", 0.0379, 0.0030, 82, 72.24),
    ("[CX3H0;!R]=O", 0.0380, 0.0031, 62, 76.75),
    ("[#6X3H0;R]=O", 0.0284, 0.0028, 55, 94.97),
    ("[CX2]#[NX1]", 0.0496, -0.0101, 91, 125.66),
    ("[NX3+](=O)[O-]", 0.0437, 0.0064, 91, 152.54),
    ("[CX4H3]", 0.0141, -0.0012, 65, 23.58),
    ("[CX4H2;!R]", 0.0189, 0.0, 56, 22.88),
    ("[CX4H1;!R]", 0.0164, 0.0020, 41, 21.74),
    ("[CX4H0;!R]", 0.0067, 0.0043, 27, 18.25),
    ("[CX3H2]", 0.0113, -0.0028, 56, 18.18),
    ("[CX3H1;!R]", 0.0129, -0.0006, 46, 24.96),
    ("[CX3H0;!R]", 0.0117, 0.0011, 38, 24.14),
    ("[CX2;$(C(=*)=*)]", 0.0026, 0.0028, 36, 26.15),
    ("[CX2H1]", 0.0027, -0.0008, 46, 9.2),
    ("[CX2H0]", 0.0020, 0.0016, 37, 27.38),
    ("[CX4H2;R]", 0.0100, 0.0025, 48, 27.15),
    ("[CX4H1;R]", 0.0122, 0.0004, 38, 21.78),
    ("[CX4H0;R]", 0.0042, 0.0061, 27, 21.32),
    ("[#6X3H1;R]", 0.0082, 0.0011, 41, 26.73),
    ("[#6X3H0;R]", 0.0143, 0.0008, 32, 31.01),
    ("[FX1]", 0.0111, -0.0057, 27, -0.03),
    ("[ClX1]", 0.0105, -0.0049, 58, 38.13),
    ("[BrX1]", 0.0133, 0.0057, 71, 66.86),
    ("[IX1]", 0.0068, -0.0034, 97, 93.84),
    ("[OX2H1;$(Oa)]", 0.0240, 0.0184, -25, 76.34),
    ("[OX2H1]", 0.0741, 0.0112, 28, 92.88),
    ("[OX2H0;!R]", 0.0168, 0.0015, 18, 22.42),
    ("[#8X2H0;R]", 0.0098, 0.0048, 13, 31.22),
    ("[OX1+0]", 0.0143, 0.0101, 36, -10.5),
    ("[NX3H2]", 0.0243, 0.0109, 38, 73.23),
    ("[NX3H1;!R]", 0.0295, 0.0077, 35, 50.17),
    ("[#7X3H1;R]", 0.0130, 0.0114, 29, 52.82),
    ("[#7X3H0+0]", 0.0169, 0.0074, 9, 11.74),
    ("[NX2H0;!R]", 0.0255, -0.0099, nan, 74.6),
    ("[#7X2H0;R]", 0.0085, 0.0076, 34, 57.55),
    ("[SX2H1]", 0.0031, 0.0084, 63, 63.56),
    ("[SX2H0;!R]", 0.0119, 0.0049, 54, 68.78),
    ("[#16X2H0;R]", 0.0019, 0.0051, 38, 52.1),
)

# Wilson and Jasperson (1996), in Poling's tabulation: the increments for Tc and Pc.
# fmt: off
_ATOMS = {
    "H": (0.002793, 0.1266), "He": (0.32, 0.434), "B": (0.019, 0.91), "C": (0.008532, 0.72983),
    "N": (0.019181, 0.44805), "O": (0.020341, 0.4336), "F": (0.00881, 0.32868), "Ne": (0.0364, 0.126),
    "Al": (0.088, 6.05), "Si": (0.02, 1.34), "P": (0.012, 1.22), "S": (0.007271, 1.04713),
    "Cl": (0.011151, 0.97711), "Ar": (0.0168, 0.796), "Ti": (0.014, 1.19), "V": (0.0186, nan),
    "Ga": (0.059, nan), "Ge": (0.031, 1.42), "As": (0.007, 2.68), "Se": (0.0103, 1.2),
    "Br": (0.012447, 0.97151), "Kr": (0.0133, 1.11), "Rb": (-0.027, nan), "Zr": (0.175, 1.11),
    "Nb": (0.0176, 2.71), "Mo": (0.007, 1.69), "Sn": (0.02, 1.95), "Sb": (0.01, nan), "Te": (0.0, 0.43),
    "I": (0.0059, 1.31593), "Xe": (0.017, 1.66), "Cs": (-0.0275, 6.33), "Hf": (0.219, 1.07),
    "Ta": (0.013, nan), "W": (0.011, 1.08), "Re": (0.014, nan), "Os": (-0.05, nan), "Hg": (0.0, -0.08),
    "Bi": (0.0, 0.69), "Rn": (0.007, 2.05), "U": (0.015, 2.04),
}
# fmt: on
_SECOND_ORDER = (
    ("[OX2H0;$(O([#6])[#6]);!$(OC=O)]", -0.0075, 0.0),
    ("[NX3+0;$(N[#6]);!$(NC=O)]", -0.004, 0.0),
    ("[CX3H1;$(C[#6])]=O", 0.0, 0.5),
    ("[CX3;$(C([#6])[#6])]=O", -0.055, 0.0),
    ("[CX3](=O)[OX2H]", 0.017, 0.5),
    ("[CX3](=O)[OX2H0]", -0.015, 0.0),
    ("[CX2]#[NX1]", 0.017, 1.5),
    ("[NX3+](=O)[O-]", -0.02, 1.0),
    ("[OX2;$(O([Si])[Si])]", -0.025, -0.5),
)
HYDROXYL = "[OX2H;$(O[#6]);!$(OC=O)]"


@cache
def _pattern(smarts: str) -> Chem.Mol:
    return Chem.MolFromSmarts(smarts)


def count(molecule: Chem.Mol, smarts: str) -> int:
    return len(molecule.GetSubstructMatches(_pattern(smarts)))


def joback_sums(molecule: Chem.Mol) -> tuple[float, ...]:
    """ΣΔTc, ΣΔPc, ΣΔVc and ΣΔTb; NaN unless the groups account for every atom.

    After Joback and Reid (1987).

    Args:
        molecule: The structure, without explicit hydrogens.

    Returns:
        The sums that `critical.joback_tc`, `joback_pc` and `joback_vc` take.

    Example:
        Toluene:

        >>> [round(total, 4) for total in joback_sums(Chem.MolFromSmiles("Cc1ccccc1"))]
        [0.0694, 0.0051, 302.0, 188.24]
    """
    unclaimed = set(range(molecule.GetNumAtoms()))
    sums = [0.0] * 4
    for smarts, *increments in _JOBACK:
        for atoms in molecule.GetSubstructMatches(_pattern(smarts)):
            if unclaimed.issuperset(atoms):
                unclaimed.difference_update(atoms)
                sums = [total + increment for total, increment in zip(sums, increments, strict=True)]
        if not unclaimed:
            return tuple(sums)
    return (nan,) * len(sums)


def wilson_jasperson_sums(molecule: Chem.Mol, elements: Counter[str]) -> tuple[float, float]:
    """The sums for Tc and for Pc, to second order; NaN for an element without an increment.

    After Wilson and Jasperson (1996).

    Args:
        molecule: The structure, without explicit hydrogens.
        elements: The number of atoms of each element, with hydrogens.

    Returns:
        The sums that `critical.wilson_jasperson_tc` and `wilson_jasperson_pc` take.

    Example:
        Toluene:

        >>> sums = wilson_jasperson_sums(Chem.MolFromSmiles("Cc1ccccc1"), Counter(C=7, H=8))
        >>> [round(total, 6) for total in sums]
        [0.082068, 6.12161]
    """
    parts = [(number, *_ATOMS.get(element, (nan, nan))) for element, number in sorted(elements.items())]
    parts += [(count(molecule, smarts), tc, pc) for smarts, tc, pc in _SECOND_ORDER]
    parts.append((count(molecule, HYDROXYL), 0.035 if elements["C"] < 5 else 0.01, 0.0))
    parts.append((min(1, count(molecule, "[CX4][F,Cl,Br,I]")), 0.002, 0.0))
    return sum(number * tc for number, tc, _ in parts), sum(number * pc for number, _, pc in parts)
