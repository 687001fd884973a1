"""The compounds of the registry: its entries, with their drawings repaired and their enantiomers merged."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache

from transforms.chemistry.cas import is_valid_cas
from transforms.chemistry.drawings import redrawn
from transforms.chemistry.handbooks import handbook_names
from transforms.chemistry.registry import Entry, entries_with_skeleton, entry_numbered
from transforms.chemistry.stereo import has_cis_trans_pair
from transforms.chemistry.structures import (
    REMEMBERED_STRUCTURES,
    Structure,
    from_smiles,
    full_inchi,
    parse_smiles,
    with_inchi,
)
from transforms.identity.systematic import spelled_out
from transforms.naming import names

_CLEAR_MAJORITY = 0.75


@dataclass(frozen=True)
class Compound:
    compound_id: str
    name: str | None = None
    cas: str | None = None
    structure: Structure | None = None
    formula: str | None = None
    # The registry entries that it stands for.
    entries: tuple[Entry, ...] = ()
    # Why the structure may not be the compound's.
    doubt: str | None = None

    @property
    def label(self) -> str:
        return self.name or self.cas or (self.structure.smiles if self.structure else self.compound_id)

    @property
    def skeleton(self) -> str:
        """What it shares with its stereoisomers and isotopologues."""
        return self.structure.skeleton if self.structure else self.compound_id


def registered(cas: str) -> Compound | None:
    """The compound that the registry files under this number."""
    entry = entry_numbered(cas)
    if entry is None:
        return None
    if not entry.inchikey:
        return _compound(f"cas:{cas}", None, [entry])
    return next(found for found in relatives(entry.inchikey[:14]) if entry in found.entries)


@lru_cache(REMEMBERED_STRUCTURES)
def relatives(skeleton: str) -> tuple[Compound, ...]:
    """The registry's compounds with this first InChIKey block."""
    group = entries_with_skeleton(skeleton)
    members: dict[str, list[Entry]] = {}
    structures: dict[str, Structure] = {}
    for entry in sorted(group, key=_seniority):
        structure = _structure(entry, group)
        taken = structure.inchikey in members and _stays_apart(entry, structure)
        compound_id = f"cas:{entry.cas}" if taken else structure.inchikey
        members.setdefault(compound_id, []).append(entry)
        structures.setdefault(compound_id, structure)
    return tuple(_compound(key, structures[key], entries) for key, entries in members.items())


def with_structure(structure: Structure) -> Compound:
    """The compound for a structure. Missing stereo marks do not matter where one isomer is known."""
    isomers = stereoisomers(structure)
    same = next((known for known in isomers if known.compound_id == structure.inchikey), None)
    if same is None and len(isomers) == 1 and not structure.has_stereo:
        same = isomers[0]
    if same is None and not isomers:
        redrawn_from = (
            known
            for known in relatives(structure.skeleton)
            if known.skeleton != structure.skeleton
            and any(entry.inchikey == structure.inchikey for entry in known.entries)
        )
        same = next(redrawn_from, None)
    return same or Compound(structure.inchikey, structure=structure, formula=structure.formula)


def stereoisomers(structure: Structure) -> list[Compound]:
    return [
        known
        for known in relatives(structure.skeleton)
        if known.structure and known.structure.stereo_free == structure.stereo_free
    ]


def is_cis_trans_mixture(structure: Structure) -> bool:
    molecule = parse_smiles(structure.smiles)
    return molecule is not None and has_cis_trans_pair(molecule)


def _seniority(entry: Entry) -> tuple[bool, int, bool, int, str]:
    """The entry that names no isomer and that most handbooks list speaks for its compound."""
    listed = handbook_names().get(entry.cas, [])
    return ("/m" in entry.inchi, -len(listed), not entry.curated, len(entry.cas), entry.cas)


def _stays_apart(entry: Entry, structure: Structure) -> bool:
    """Whether an entry differs from another in a way that its InChIKey does not show, as allotropes do."""
    if "/c" not in structure.inchi or not structure.inchi.startswith("InChI=1S/C"):
        return True
    listed = handbook_names().get(entry.cas, [])
    is_marked = any(map(names.names_a_diastereomer, listed))
    return is_marked and not structure.has_stereo and "/m" not in entry.inchi


def _structure(entry: Entry, group: list[Entry]) -> Structure:
    is_plain = entry.inchikey.endswith("-UHFFFAOYSA-N") and not re.search(r"[/\\.\[]", entry.smiles)
    parsed = with_inchi(entry.smiles, entry.inchi, entry.inchikey) if is_plain else from_smiles(entry.smiles)
    if parsed and (better := _redrawn(parsed, entry.cas)):
        return better
    if parsed is None or parsed.skeleton != entry.inchikey[:14]:
        # Metal compounds, mostly, whose bonds InChI and RDKit draw differently.
        smiles = parsed.smiles if parsed else ""
        return Structure(
            smiles, full_inchi(entry.inchi), entry.inchikey, entry.formula, float(entry.molar_mass)
        )
    if parsed.has_stereo:
        return parsed
    marks = _geometry(entry, group)
    return (from_smiles(entry.smiles, marks) if marks else None) or parsed


def _redrawn(listed: Structure, cas: str) -> Structure | None:
    spelled = map(spelled_out, handbook_names().get(cas, []))
    return redrawn(listed, (found.structure for found in spelled if found and not found.is_open))


def _geometry(entry: Entry, group: list[Entry]) -> tuple[str, ...]:
    """The cis or trans marks of an entry whose structure has lost them, from what it is called."""
    votes = Counter(map(names.geometry_marks, handbook_names().get(entry.cas, [])))
    del votes[()]
    # Beside both isomers, an unmarked entry is their mixture, whatever PubChem lists as its synonyms.
    if not votes and sum("/b" in other.inchi or "/t" in other.inchi for other in group) < 2:
        if not any(hint in entry.names for hint in ("cis-", "trans-", "e)", "z)", "E)", "Z)")):
            return ()
        votes = Counter(map(names.geometry_marks, entry.names.split("\t")))
        del votes[()]
    for kind in ("cis", "trans"):
        agreeing = Counter({marks: count for marks, count in votes.items() if set(marks) == {kind}})
        if agreeing and agreeing.total() >= _CLEAR_MAJORITY * votes.total():
            return agreeing.most_common(1)[0][0]
    return ()


def _compound(compound_id: str, structure: Structure | None, entries: list[Entry]) -> Compound:
    senior = entries[0]
    is_as_listed = structure is not None and structure.skeleton == senior.inchikey[:14]
    if structure and is_as_listed and "/i" not in structure.inchi and senior.formula:
        structure = replace(structure, formula=senior.formula)
    return Compound(
        compound_id,
        display_name(senior.cas),
        senior.cas if is_valid_cas(senior.cas) else None,
        structure,
        structure.formula if structure else senior.formula or None,
        tuple(entries),
    )


def display_name(cas: str, wrong: Collection[str] = ()) -> str | None:
    """The name that most tables use for a CAS number, other than the `wrong` ones."""
    candidates = [name for name in handbook_names().get(cas, []) if name not in wrong]
    if entry := entry_numbered(cas):
        systematic, common, *others = [*entry.names.split("\t", 8)[:8], ""]
        usable = [name for name in (common, systematic, *others) if not names.is_catalogue_code(name)]
        candidates += usable[:1] or [common or systematic]
    votes = Counter(map(names.key_of, candidates))
    best = max(candidates, key=lambda name: votes[names.key_of(name)], default=None)
    # Typeset tables keep the hyphens of line breaks.
    alike = (name for name in candidates if best and names.key_of(name) == names.key_of(best))
    best = min(alike, key=lambda name: len(re.findall("[a-z]-[a-z]{4}", name[5:])), default=None)
    return best and names.readable(best)
