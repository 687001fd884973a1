"""What the prior sees of a molecule: counts of atoms and groups, its size and shape, and its fragments.

Nothing here needs a conformer, and stereoisomers look alike.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from rdkit import Chem, rdBase
from rdkit.Chem import rdFingerprintGenerator, rdMolDescriptors
from scipy import sparse

from transforms.chemistry import crowds
from transforms.saturation.model import Floats

_GROUPS = {
    "carbon": "[#6]",
    "nitrogen": "[#7]",
    "oxygen": "[#8]",
    "fluorine": "F",
    "chlorine": "Cl",
    "bromine": "Br",
    "iodine": "I",
    "sulfur": "[#16]",
    "silicon": "[#14]",
    "phosphorus": "[#15]",
    "boron": "[#5]",
    "other_element": "[!#6;!#7;!#8;!F;!Cl;!Br;!I;!#16;!#14;!#15;!#5;!#1]",
    "ion": "[+,-;!$([+]~[-]);!$([-]~[+])]",
    "methyl": "[CH3]",
    "chain_methylene": "[CX4H2;!R]",
    "ring_aliphatic": "[CX4;R]",
    "aromatic": "a",
    "fused": "[x3,x4]",
    "small_ring": "[r3,r4]",
    "branch": "[D3]",
    "quaternary": "[D4]",
    "crowded_bond": "[D3,D4]~[D3,D4]",
    "double_bond": "C=C",
    "triple_bond": "C#C",
    "conjugation": "[C^2,C^1,c]-[C^2,C^1,c]",
    "rotor": "[!D1;!$(*#*)]-!@[!D1;!$(*#*)]",
    "hydroxyl": "[OH;!$(OC=O)]",
    "primary_alcohol": "[OH][CX4;H2,H3]",
    "tertiary_alcohol": "[OH][CD4]",
    "phenol": "[OH]a",
    "acid": "[OH][C,S,P]=O",
    "ester": "[OD2]C=O",
    "ether": "[#8D2;!$(OC=O)]",
    "carbonyl": "[#6X3;!$(*[OX2,#7])]=O",
    "ring_carbonyl": "[#6;R]=O",
    "amide": "[#6X3;$(*[#7])]=[O,S]",
    "amide_nh": "[#7;!H0;$(*[#6,S,P]=[O,S])]",
    "amine_nh": "[N;!H0]",
    "primary_amine": "[NH2]",
    "tertiary_amine": "[NX3H0+0;!$(NC=O)]",
    "aromatic_nitrogen": "[nX2]",
    "aromatic_nh": "[nH]",
    "nitrile": "C#[NX1]",
    "nitro": "[N+](=O)[O-]",
    "nitrogen_double_bond": "[NX2]=*",
    "oxo_on_heteroatom": "[OX1]~[S,P]",
    "thiol": "[SH]",
    "polar_ch": "[CX4;!H0;$(C[F,Cl,Br,I])]",
    "aryl_halogen": "[F,Cl,Br,I]a",
    "geminal_halogen": "[F,Cl,Br,I][CX4][F,Cl,Br,I]",
    "zwitterion": "[NX3;!$(N[C,S,P]=O);!$(Na);$(NCC(=O)[OH]),$(NCCC(=O)[OH])]",
    "chelate": "[OH,NH,NH2;$(*-a:a-*=[O,N]),$(*-C=C-C=O)]",
    "vicinal_donor": "[OH,NH,NH2;$(*-*~*~[#7,#8,F,Cl]);!$(*C=O)]",
    "hindered_donor": "[OH,NH,NH2;$(*-*~[D3,D4]~[D3,D4])]",
    "para": "[aD3]1[aD2][aD2][aD3][aD2][aD2]1",
    "donor": "[#7,#8;!H0]",
}
_COUNTS = (*_GROUPS, "hydrogen", "ring", "heavy_atom", "refractivity", "polar_surface", "mass", "pieces")
_SHAPES = ("mean_path", "longest_path", "distinct_atoms", "log_p")
RADII = (0, 1, 2)
FEATURE_COLUMNS = ["compound_id", "skeleton", "fragments", *_COUNTS, *_SHAPES]
# Beyond this the distances between atoms cost too much, and nothing evaporates.
_MOST_HEAVY_ATOMS = 150
_MOST_MATCHES = 2000
# Added to the heavy atoms before a group's share is taken, so that it stays moderate in small molecules.
_SHARE_OFFSET = 2.0
# Groups of which the first matters more than the next, whatever the molecule's size.
_DIMINISHING = (
    "donor",
    "acid",
    "amide_nh",
    "hydroxyl",
    "ring",
    "aromatic",
    "rotor",
    "polar_surface",
    "branch",
    "fused",
)
_CARBON_RUN = re.compile("C+")
_PACKED = np.dtype([("key", "<u4"), ("radius", "u1"), ("count", "u1")])


@cache
def _tools() -> tuple[list[Chem.Mol], list]:
    patterns = [Chem.MolFromSmarts(smarts) for smarts in _GROUPS.values()]
    return patterns, [rdFingerprintGenerator.GetMorganGenerator(radius=radius) for radius in RADII]


def has_usable_structure(compounds: pd.DataFrame) -> pd.Series:
    """Organic molecules, molecular organometallics and organic salts, unless their structure is in doubt."""
    usable = compounds["smiles"].notna() & ~compounds["family"].isin(["inorganic", "unknown"])
    usable &= ~(
        (compounds["family"] == "organometallic") & compounds["smiles"].str.contains(".", regex=False)
    )
    return usable & compounds["structure_doubt"].isna() if "structure_doubt" in compounds else usable


def describe_molecules(compounds: pd.DataFrame) -> pd.DataFrame:
    """One row of FEATURE_COLUMNS for each compound_id whose smiles is neutral and not too large."""
    ids: list[str] = []

    def molecules() -> Iterator[Chem.Mol]:
        for compound_id, smiles in compounds[["compound_id", "smiles"]].to_numpy().tolist():
            if (molecule := _parsed(smiles)) is not None:
                ids.append(compound_id)
                yield molecule

    with rdBase.BlockLogs():
        rows = [row for crowd in crowds.crowds(molecules()) for row in _describe(crowd)]
    texts = pd.DataFrame([row[:2] for row in rows], columns=FEATURE_COLUMNS[1:3], dtype="str")
    numbers = pd.DataFrame([row[2:] for row in rows], columns=FEATURE_COLUMNS[3:], dtype="float32")
    return pd.concat([pd.Series(ids, name="compound_id", dtype="str"), texts, numbers], axis="columns")


def _parsed(smiles: str) -> Chem.Mol | None:
    molecule = Chem.MolFromSmiles(smiles)
    if molecule is None or "*" in smiles or Chem.GetFormalCharge(molecule):
        return None
    if molecule.GetNumAtoms() > molecule.GetNumHeavyAtoms():
        molecule = Chem.RemoveAllHs(molecule)
    return molecule if 0 < molecule.GetNumAtoms() <= _MOST_HEAVY_ATOMS else None


def _describe(crowd: crowds.Crowd) -> Iterator[tuple[str | float, ...]]:
    molecules = crowd.molecules
    for molecule, skeleton, fragments, groups, hydrogens, (log_p, refractivity) in zip(
        molecules,
        [Chem.MolToSmiles(molecule, isomericSmiles=False) for molecule in molecules],
        [_fragments(molecule) for molecule in molecules],
        crowd.match_counts(_tools()[0], _MOST_MATCHES).tolist(),
        crowd.hydrogen_counts(),
        crowd.crippen().tolist(),
        strict=True,
    ):
        heavy_atoms = molecule.GetNumAtoms()
        # The ions of a salt are no distance apart.
        paths = Chem.GetDistanceMatrix(molecule)
        paths = np.where(paths > heavy_atoms, 0, paths)
        ranks = Chem.CanonicalRankAtoms(
            molecule, breakTies=False, includeChirality=False, includeIsotopes=False
        )
        yield (
            skeleton,
            fragments,
            *groups,
            hydrogens,
            molecule.GetRingInfo().NumRings(),
            heavy_atoms,
            # In about the shares of one carbon atom.
            round(refractivity / 5, 2),
            round(rdMolDescriptors.CalcTPSA(molecule) / 20, 2),
            round(rdMolDescriptors._CalcMolWt(molecule) / 14, 2),
            skeleton.count(".") + 1,
            paths.sum() / paths.size,
            paths.max(),
            len(set(ranks)),
            round(log_p, 2),
        )


def _fragments(molecule: Chem.Mol) -> str:
    found: dict[int, tuple[int, int, int]] = {}
    for radius, generator in zip(RADII, _tools()[1], strict=True):
        for key, count in generator.GetSparseCountFingerprint(molecule).GetNonzeroElements().items():
            found.setdefault(key, (key, radius, count))
    return np.array(sorted(found.values()), dtype=_PACKED).tobytes().hex()


# All that decides a row of `describe_molecules`. The shipped rows are ignored once any of it changes.
RECIPE = (
    *(describe_molecules, _parsed, _describe, _fragments, _tools, crowds),
    *(_GROUPS, FEATURE_COLUMNS, RADII, _MOST_HEAVY_ATOMS, _MOST_MATCHES, _PACKED.descr),
)


@dataclass(frozen=True)
class Molecules:
    """Described molecules as arrays. `fragments` counts each one's fragments, in the columns of `keys`."""

    counts: Floats
    coordinates: Floats
    size: Floats
    chain: Floats
    fragments: sparse.csr_array
    keys: np.ndarray
    radii: np.ndarray

    @staticmethod
    def of(features: pd.DataFrame) -> "Molecules":
        packed = np.frombuffer(bytes.fromhex("".join(features["fragments"])), dtype=_PACKED)
        keys, first, columns = np.unique(packed["key"], return_index=True, return_inverse=True)
        starts = np.concatenate(
            [[0], np.cumsum(features["fragments"].str.len().to_numpy(dtype=int) // (2 * _PACKED.itemsize))]
        )
        fragments = sparse.csr_array(
            (packed["count"].astype(float), columns, starts), (len(features), len(keys))
        )
        numbers = features[FEATURE_COLUMNS[3:]].astype(float)
        size = (numbers["heavy_atom"].to_numpy() + _SHARE_OFFSET) / 10
        coordinates = np.column_stack(list(_coordinates(numbers).values()))
        return Molecules(
            numbers[list(_COUNTS)].to_numpy(),
            coordinates,
            size,
            _chains(features["skeleton"]),
            fragments,
            keys,
            packed["radius"][first],
        )

    def take(self, rows: np.ndarray | slice) -> "Molecules":
        return Molecules(
            self.counts[rows],
            self.coordinates[rows],
            self.size[rows],
            self.chain[rows],
            self.fragments[rows],
            self.keys,
            self.radii,
        )

    def count(self, name: str) -> Floats:
        return self.counts[:, _COUNTS.index(name)]

    def __len__(self) -> int:
        return len(self.size)


def _chains(skeletons: pd.Series) -> Floats:
    """The longest run of aliphatic carbon atoms, which a canonical SMILES writes side by side."""
    return np.array([max(map(len, _CARBON_RUN.findall(smiles)), default=0) for smiles in skeletons], float)


def _coordinates(numbers: pd.DataFrame) -> dict[str, Floats]:
    """Each is of the order of 1 across organic chemistry, so that similar molecules lie close together."""
    column = {name: numbers[name].to_numpy() for name in numbers}
    heavy_atoms = column["heavy_atom"]
    shares = {
        name: 5 * column[name] / (heavy_atoms + _SHARE_OFFSET)
        for name in _COUNTS
        if name not in ("heavy_atom", "pieces")
    }
    return {
        "size": 2 * np.log(heavy_atoms + 1),
        "volume": 2 * np.log(column["refractivity"].clip(0) + 1),
        "weight": 2 * np.log(column["mass"]),
        "mean_path": 2 * np.log1p(column["mean_path"]),
        "stretch": 3 * (column["longest_path"] + 1) / (heavy_atoms + 1),
        "asymmetry": 2 * np.log(column["distinct_atoms"] / heavy_atoms),
        "oiliness": 4 * column["log_p"] / (heavy_atoms + _SHARE_OFFSET),
        **{f"{name}_share": share for name, share in shares.items()},
        **{f"{name}_count": np.log1p(column[name]) for name in _DIMINISHING},
    }


COORDINATES = tuple(_coordinates(pd.DataFrame(1.0, index=[0], columns=FEATURE_COLUMNS[3:])))
