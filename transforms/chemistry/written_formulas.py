"""The ways in which people write a compound's formula: ClH as HCl, C2H6O as CH3CH2OH or C2H5OH."""

import re
from collections.abc import Iterator
from itertools import pairwise, permutations, product

from rdkit import Chem

from transforms.chemistry.structures import Structure, parse_smiles

_HALOGENS = ("F", "Cl", "Br", "I")
# In a binary compound's formula the element that comes later here is written last (IUPAC 2005, table VI).
_WRITTEN_LAST = ("B", "Si", "C", "Sb", "As", "P", "N", "H", "Te", "Se", "S", "I", "Br", "Cl", "O", "F")
_MOST_ELEMENTS = 4
_LONGEST_CHAIN = 8
_CARBON = Chem.MolFromSmarts("[#6]")
_PHENYL = Chem.MolFromSmarts("[cH0;D3]1[cH][cH][cH][cH][cH]1")
_AS_FIRST_GROUP = {"OH": ["HO"], "NH2": ["NH2", "H2N"], "SH": ["HS"], "CN": ["NC"], "NO2": ["O2N"]}
_AS_FIRST_GROUP |= {"CHO": ["HCO"], "CH2O": ["HCHO"], "CHN": ["HCN"]}


def written_formulas(formula: str, structure: Structure | None) -> set[str]:
    found = {formula, *_reordered(formula)}
    if structure and structure.smiles and not structure.has_stereo and "/i" not in structure.inchi:
        found.update(_condensed(structure.smiles))
    return found


def is_condensed(formula: str) -> bool:
    """Whether it shows how the atoms are joined, by naming an element twice or by brackets."""
    symbols = re.findall(r"[A-Z][a-z]?", formula)
    return len(set(symbols)) < len(symbols) or "(" in formula


def _reordered(formula: str) -> Iterator[str]:
    """Other orders of the elements, for inorganic compounds and for those with one or two carbon atoms."""
    terms = dict(re.findall(r"([A-Z][a-z]?)(\d*)", formula))
    if not formula.isalnum() or len(terms) > _MOST_ELEMENTS or int(terms.get("C") or 1) > 2:
        return
    if terms.get("C") == "2" and not terms.keys() <= {"C", "H", *_HALOGENS}:
        return
    orders = list(permutations(terms))
    if len(terms) == 2 and "H" not in terms:
        orders = [tuple(sorted(terms, key=lambda s: _WRITTEN_LAST.index(s) if s in _WRITTEN_LAST else -1))]
    elif ({"C", "H"} <= terms.keys() and terms["H"]) or terms.get("C"):
        orders = [order for order in orders if order[0] == "C" and ("H" not in terms or order[1] == "H")]
    yield from ("".join(symbol + terms[symbol] for symbol in order) for order in orders)


def _condensed(smiles: str) -> Iterator[str]:
    """From either end of an unbranched chain, which may end in a phenyl group."""
    molecule = None if "." in smiles else parse_smiles(smiles)
    if not molecule or len(chain := _chain(molecule)) < 2:
        return
    for atoms in (chain, chain[::-1]):
        groups = [_groups(atom) for atom in atoms]
        groups[0] = [form for group in groups[0] for form in _AS_FIRST_GROUP.get(group, [group])]
        groups[0] += [re.sub(r"^(CH2)(F|Cl|Br|I)$", r"\2\1", group) for group in groups[0]]
        bonds = [
            {2: "=", 3: "≡"}.get(
                int(molecule.GetBondBetweenAtoms(a.GetIdx(), b.GetIdx()).GetBondTypeAsDouble()), ""
            )
            for a, b in pairwise(atoms)
        ]
        for chosen, marks in product(product(*groups), {tuple(bonds), ("",) * len(bonds)}):
            text = "".join(group + mark for group, mark in zip(chosen, (*marks, ""), strict=True))
            ethyl = re.sub(r"^CH3CH2(?!CH)|(?<!CH2)CH2CH3$", "C2H5", text)
            gathered = re.sub(r"(?:CH2){2,}(?=[CON])", lambda run: f"(CH2){len(run[0]) // 3}", text)
            for form in (text, ethyl, gathered):
                yield from (form, re.sub("COOH$", "CO2H", form))


def _chain(molecule: Chem.Mol) -> list[Chem.Atom]:
    """The atoms that get a group of their own, in order; none if they branch or form a ring."""
    rings = molecule.GetSubstructMatches(_PHENYL)
    if molecule.GetRingInfo().NumRings() != len(rings) or not molecule.HasSubstructMatch(_CARBON):
        return []
    hidden = {index for ring in rings for index in ring[1:]}
    atoms = {i: molecule.GetAtomWithIdx(i) for i in range(molecule.GetNumAtoms()) if i not in hidden}
    kept = {index: atom for index, atom in atoms.items() if not _is_pendant(atom)}
    if len(kept) > _LONGEST_CHAIN:
        return []
    links = {i: [n.GetIdx() for n in atom.GetNeighbors() if n.GetIdx() in kept] for i, atom in kept.items()}
    if any(len(linked) > 2 for linked in links.values()):
        return []
    order = [index for index, linked in links.items() if len(linked) == 1][:1]
    while order and (following := [index for index in links[order[-1]] if index not in order]):
        order += following
    return [kept[index] for index in order]


def _is_pendant(atom: Chem.Atom) -> bool:
    """Halogens, and the oxygen and nitrogen of carbonyl, nitro and nitrile groups."""
    if atom.GetDegree() != 1 or atom.GetTotalNumHs() or atom.GetNeighbors()[0].GetIsAromatic():
        return False
    return atom.GetSymbol() in (*_HALOGENS, "O", "N")


def _groups(atom: Chem.Atom) -> list[str]:
    if atom.GetIsAromatic():
        return ["C6H5"]
    pendants = [other.GetSymbol() for other in atom.GetNeighbors() if _is_pendant(other)]
    core = atom.GetSymbol() + _counted("H", atom.GetTotalNumHs())
    terms = [_counted(symbol, pendants.count(symbol)) for symbol in sorted(set(pendants))]
    return [core + "".join(order) for order in permutations(terms)]


def _counted(symbol: str, count: int) -> str:
    return symbol + str(count) if count > 1 else symbol * count
