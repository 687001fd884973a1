"""Molecular descriptors from the structure, with RDKit."""

from collections import Counter
from math import nan, pi

import pandas as pd
from rdkit import Chem, rdBase
from rdkit.Chem import rdDistGeom, rdMolDescriptors, rdMolTransforms

from schemas.tables.descriptors import MolecularDescriptors
from transforms.methods.groups import HYDROXYL, count, joback_sums, wilson_jasperson_sums

# Embedding takes time as the cube of the atoms. Above this many, only the skeleton is embedded and the
# hydrogens are placed afterwards, which reads about 1.5 % lower in volume.
MAX_ATOMS_EMBEDDED = 24
MAX_HEAVY_ATOMS = 70
_EMBEDDING_TRIES = 4
_CHAIN_BOND = Chem.MolFromSmarts("[!#1]~[CX4H2,OX2,SX2]-!@[CX4H2,OX2,SX2]~[!#1]")

_ELEMENT_COUNTS = {
    "n_carbon": ("C",),
    "n_hydrogen": ("H",),
    "n_nitrogen": ("N",),
    "n_oxygen": ("O",),
    "n_fluorine": ("F",),
    "n_chlorine": ("Cl",),
    "n_bromine": ("Br",),
    "n_iodine": ("I",),
    "n_sulfur": ("S",),
    "n_silicon": ("Si",),
}
_GROUP_COUNTS = {
    "n_acid": "[CX3](=O)[OX2H]",
    "n_nitrile": "[CX2]#[NX1]",
    "n_hydroxyl": HYDROXYL,
    "n_phenol": "[OX2H;$(Oa)]",
    "n_primary_alcohol": "[OX2H;$(O[CX4;H2,H3])]",
    "n_amide": "[#6X3;$([#6][#7X3])]=O",
    "n_nitro": "[NX3+](=O)[O-]",
    "n_aldehyde": "[CX3H1;$(C[#6])]=O",
    "n_oxo_on_heteroatom": "[OX1;$(O~[S,P])]",
    "n_aromatic_nitrogen": "[nX2]",
    "n_aromatic_nh": "[nH]",
    "n_tertiary_amine": "[NX3H0+0;!$(NC=O)]",
    "n_polar_ch": "[CX4;!H0;$(C[F,Cl,Br,I])]",
    "n_internal_hydrogen_bonds": "[OH,NH,NH2;$(*-*~*~[#7,#8]),$(*-*:*-*=O),$(*-*:*-[F,Cl])]",
    "n_ring_carbonyl": "[#6X3;R]=O",
    "n_fused_atoms": "[x3,x4]",
    "n_small_ring_atoms": "[r3,r4]",
    "n_crowded_bonds": "[D3,D4]~[D3,D4]",
    "n_triple_bonds": "C#C",
    "n_amine_nh": "[#7;!H0]",
    "n_ester": "[CX3](=O)[OX2H0]",
    "n_carbonyl": "[#6X3;!$([#6][OX2])]=O",
    "n_ether": "[#8X2H0;!$(OC=O)]",
    "n_methyl": "[CX4H3]",
    "n_chain_methylene": "[CX4H2;!R]",
    "n_branch_points": "[D3,D4]",
    "n_quaternary": "[D4]",
    "n_multiple_bonds": "[#6]=,#[#6]",
    "n_aromatic_atoms": "a",
    "n_ring_atoms": "[R]",
}


def describe_structures(compounds: pd.DataFrame, seed: int) -> pd.DataFrame:
    """`molecular_descriptors`: one row for each compound whose SMILES is one neutral molecule."""
    known = compounds.dropna(subset="smiles").sort_values("compound_id")
    with rdBase.BlockLogs():
        rows = [
            {"compound_id": compound_id, **_describe(molecule, seed)}
            for compound_id, smiles in zip(known["compound_id"], known["smiles"], strict=True)
            if (molecule := _single_molecule(smiles)) is not None
        ]
    return MolecularDescriptors.conform(pd.DataFrame(rows))


def _single_molecule(smiles: str) -> Chem.Mol | None:
    molecule = Chem.MolFromSmiles(smiles)
    if molecule is None or len(Chem.GetMolFrags(molecule)) != 1 or Chem.GetFormalCharge(molecule):
        return None
    if count(molecule, "[#0]"):
        return None
    # Renumbered canonically, so that the conformer does not depend on how the SMILES was written.
    return Chem.MolFromSmiles(Chem.MolToSmiles(molecule))


def _describe(molecule: Chem.Mol, seed: int) -> dict[str, float]:
    whole = Chem.AddHs(molecule)
    elements = Counter(whole.GetAtomWithIdx(index).GetSymbol() for index in range(whole.GetNumAtoms()))
    by_element = {name: sum(elements[s] for s in symbols) for name, symbols in _ELEMENT_COUNTS.items()}
    skeleton = Chem.RemoveAllHs(molecule) if molecule.GetNumHeavyAtoms() else molecule
    volume, ovality = _volume_and_ovality(skeleton, whole, seed)
    joback_tc, joback_pc, joback_vc, joback_tb = joback_sums(skeleton)
    wilson_tc, wilson_pc = wilson_jasperson_sums(skeleton, elements)
    log_p, refractivity = rdMolDescriptors.CalcCrippenDescriptors(whole)
    distances = Chem.GetDistanceMatrix(skeleton)
    return {
        "molar_mass_g_mol": rdMolDescriptors._CalcMolWt(molecule),
        "volume_a3": volume,
        "ovality": ovality,
        "n_distinct_atoms": len(set(Chem.CanonicalRankAtoms(skeleton, breakTies=False))),
        "n_atoms": whole.GetNumAtoms(),
        "n_other_elements": whole.GetNumAtoms() - sum(by_element.values()),
        "n_rings": molecule.GetNumBonds() - molecule.GetNumAtoms() + 1,
        "mean_path_length": distances.mean(),
        "polar_surface_a2": rdMolDescriptors.CalcTPSA(molecule),
        "molar_refractivity_cm3_mol": refractivity,
        "octanol_water_log_p": log_p,
        "joback_tc_sum": joback_tc,
        "joback_pc_sum": joback_pc,
        "joback_vc_sum": joback_vc,
        "joback_tb_sum": joback_tb,
        "wilson_jasperson_tc_sum": wilson_tc,
        "wilson_jasperson_pc_sum": wilson_pc,
        **by_element,
        **{name: count(skeleton, smarts) for name, smarts in _GROUP_COUNTS.items()},
    }


def _volume_and_ovality(skeleton: Chem.Mol, whole: Chem.Mol, seed: int) -> tuple[float, float]:
    if skeleton.GetNumAtoms() > MAX_HEAVY_ATOMS:
        return nan, nan
    for molecule in [whole, skeleton] if whole.GetNumAtoms() <= MAX_ATOMS_EMBEDDED else [skeleton]:
        if _embed(molecule, seed):
            _straighten_chains(molecule)
            # Named, because RDKit reads the molecule later without keeping it alive.
            placed = Chem.AddHs(molecule, addCoords=True)
            shape = rdMolDescriptors.DoubleCubicLatticeVolume(placed, probeRadius=0.0)
            volume = shape.GetVDWVolume()
            if volume > 0:
                return volume, shape.GetSurfaceArea() / (36 * pi * volume**2) ** (1 / 3)
    return nan, nan


def _straighten_chains(molecule: Chem.Mol) -> None:
    """A chain that happens to fold back on itself would lose volume and surface at random."""
    conformer = molecule.GetConformer()
    for atoms in molecule.GetSubstructMatches(_CHAIN_BOND):
        rdMolTransforms.SetDihedralDeg(conformer, *atoms, 180)


def _embed(molecule: Chem.Mol, seed: int) -> bool:
    """Distance geometry without torsion preferences, which would triple the time for 1 % in ovality."""
    parameters = rdDistGeom.KDG()
    # RDKit takes a signed 32-bit seed, and repeats one conformer at every try for 0.
    parameters.randomSeed = seed % 1_000_003 + 1
    parameters.maxIterations = _EMBEDDING_TRIES
    parameters.enforceChirality = False
    for random_start in (False, True):
        parameters.useRandomCoords = random_start
        try:
            if rdDistGeom.EmbedMolecule(molecule, parameters) >= 0:
                return True
        except (RuntimeError, ValueError):
            return False
    return False
