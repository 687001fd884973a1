"""What the estimation methods know of a compound."""

from typing import ClassVar

from schemas.table import Table, column


class MolecularDescriptors(Table):
    """Descriptors of each compound that is one neutral molecule, computed from its SMILES with RDKit."""

    compound_id: str = column("The compound, in `compounds`.", unique=True)
    molar_mass_g_mol: float = column("Molar mass.", "g/mol")
    volume_a3: float = column(
        "Van der Waals volume of one seeded conformer; null if none could be built.", "Å³", nullable=True
    )
    ovality: float = column("Its surface area over that of a sphere of equal volume.", nullable=True)
    mean_path_length: float = column("Mean number of bonds between two heavy atoms.")
    polar_surface_a2: float = column("Topological polar surface area.", "Å²")
    molar_refractivity_cm3_mol: float = column("Wildman and Crippen's molar refractivity.", "cm³/mol")
    octanol_water_log_p: float = column("Wildman and Crippen's octanol-water log P.")
    n_atoms: int = column("Atoms, hydrogen included.")
    n_distinct_atoms: int = column("Heavy atoms that differ by symmetry.")
    n_carbon: int = column("Carbon atoms.")
    n_hydrogen: int = column("Hydrogen atoms.")
    n_nitrogen: int = column("Nitrogen atoms.")
    n_oxygen: int = column("Oxygen atoms.")
    n_fluorine: int = column("Fluorine atoms.")
    n_chlorine: int = column("Chlorine atoms.")
    n_bromine: int = column("Bromine atoms.")
    n_iodine: int = column("Iodine atoms.")
    n_sulfur: int = column("Sulfur atoms.")
    n_silicon: int = column("Silicon atoms.")
    n_other_elements: int = column("Atoms of any other element.")
    n_rings: int = column("Independent rings.")
    n_ring_atoms: int = column("Atoms in a ring.")
    n_aromatic_atoms: int = column("Aromatic atoms.")
    n_multiple_bonds: int = column("Double and triple bonds between carbons, outside aromatic rings.")
    n_triple_bonds: int = column("The triple bonds among those.")
    n_fused_atoms: int = column("Atoms with three or four ring bonds.")
    n_small_ring_atoms: int = column("Atoms in a ring of three or four.")
    n_crowded_bonds: int = column("Bonds between two branch points.")
    n_methyl: int = column("Methyl groups.")
    n_chain_methylene: int = column("CH2 groups outside rings.")
    n_branch_points: int = column("Atoms with three or four heavy neighbours.")
    n_quaternary: int = column("Atoms with four heavy neighbours.")
    n_acid: int = column("Carboxylic acid groups.")
    n_nitrile: int = column("Nitrile groups.")
    n_hydroxyl: int = column("Alcohol and phenol groups.")
    n_phenol: int = column("The phenol groups among those.")
    n_primary_alcohol: int = column("The primary alcohol groups among those.")
    n_amide: int = column("Amide groups.")
    n_nitro: int = column("Nitro groups.")
    n_aldehyde: int = column("Aldehyde groups.")
    n_ring_carbonyl: int = column("Carbonyl groups in a ring.")
    n_oxo_on_heteroatom: int = column("Terminal oxygens on sulfur or phosphorus.")
    n_aromatic_nitrogen: int = column("Nitrogen atoms as in pyridine.")
    n_aromatic_nh: int = column("Nitrogen atoms as in pyrrole.")
    n_tertiary_amine: int = column("Tertiary amine groups.")
    n_polar_ch: int = column("Saturated carbons with both hydrogen and a halogen.")
    n_internal_hydrogen_bonds: int = column("OH and NH groups that can bond to a near atom of the molecule.")
    n_amine_nh: int = column("Nitrogen atoms that carry hydrogen.")
    n_ester: int = column("Ester groups.")
    n_carbonyl: int = column("Carbonyl groups other than those of acids and esters.")
    n_ether: int = column("Ether oxygens.")
    joback_tc_sum: float = column("Joback's ΣΔTc; null where his groups miss an atom.", nullable=True)
    joback_pc_sum: float = column("Joback's ΣΔPc.", nullable=True)
    joback_vc_sum: float = column("Joback's ΣΔVc.", "cm³/mol", nullable=True)
    joback_tb_sum: float = column("Joback's ΣΔTb.", "K", nullable=True)
    wilson_jasperson_tc_sum: float = column("Wilson and Jasperson's sum for Tc.", nullable=True)
    wilson_jasperson_pc_sum: float = column("Wilson and Jasperson's sum for Pc.", nullable=True)

    class Config:
        name = "molecular_descriptors"
        metadata: ClassVar = {"order": ["compound_id"]}
