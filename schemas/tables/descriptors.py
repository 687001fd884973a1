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
    n_atoms: int = column("Atoms, hydrogen included.")
    n_carbon: int = column("Carbon atoms.")
    n_hydrogen: int = column("Hydrogen atoms.")
    n_nitrogen: int = column("Nitrogen atoms.")
    n_oxygen: int = column("Oxygen atoms.")
    n_fluorine: int = column("Fluorine atoms.")
    n_chlorine: int = column("Chlorine atoms.")
    n_bromine_iodine: int = column("Bromine and iodine atoms.")
    n_sulfur: int = column("Sulfur atoms.")
    n_silicon: int = column("Silicon atoms.")
    n_other_elements: int = column("Atoms of any other element.")
    n_rings: int = column("Independent rings.")
    n_ring_atoms: int = column("Atoms in a ring.")
    n_aromatic_atoms: int = column("Aromatic atoms.")
    n_multiple_bonds: int = column("Double and triple bonds between carbons, outside aromatic rings.")
    n_methyl: int = column("Methyl groups.")
    n_chain_methylene: int = column("CH2 groups outside rings.")
    n_branch_points: int = column("Atoms with three or four heavy neighbours.")
    n_quaternary: int = column("Atoms with four heavy neighbours.")
    n_acid: int = column("Carboxylic acid groups.")
    n_nitrile: int = column("Nitrile groups.")
    n_hydroxyl: int = column("Alcohol and phenol groups.")
    n_amine_nh: int = column("Nitrogen atoms that carry hydrogen.")
    n_ester: int = column("Ester groups.")
    n_carbonyl: int = column("Carbonyl groups other than those of acids and esters.")
    n_ether: int = column("Ether oxygens.")
    joback_tc_sum: float = column("Joback's ΣΔTc; null where his groups miss an atom.", nullable=True)
    joback_pc_sum: float = column("Joback's ΣΔPc.", nullable=True)
    joback_vc_sum: float = column("Joback's ΣΔVc.", "cm³/mol", nullable=True)
    wilson_jasperson_tc_sum: float = column(
        "Wilson and Jasperson's increments for Tc, summed.", nullable=True
    )
    wilson_jasperson_pc_sum: float = column(
        "Wilson and Jasperson's increments for Pc, summed.", nullable=True
    )

    class Config:
        name = "molecular_descriptors"
        metadata: ClassVar = {"order": ["compound_id"]}
