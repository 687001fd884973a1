"""What each identifier of a row says on its own."""

import re
from dataclasses import dataclass

from transforms.chemistry.cas import is_valid_cas, tidy_cas
from transforms.chemistry.registry import entries_with_skeleton
from transforms.chemistry.structures import Structure, from_inchi, from_smiles
from transforms.identity import lookup
from transforms.identity.catalogue import Compound, registered, relatives, with_structure
from transforms.identity.settled import Identifiers

INCHIKEY = re.compile(r"[A-Z]{14}-[A-Z]{10}-[A-Z]")
# Ortho and para spin isomers, as reference equations of state number them.
SPIN_ISOMER = re.compile(r"\d+-\d\d-\d[op]")
LABELS = {"inchi": "InChI", "smiles": "SMILES", "inchikey": "InChIKey", "cas": "CAS number", "name": "name"}


@dataclass(frozen=True)
class Clue:
    kind: str
    text: str
    compound: Compound
    is_derived: bool = False
    # Why it outweighs the other clues, where the row's boiling point says so.
    support: str | None = None

    def __str__(self) -> str:
        return f"the {LABELS[self.kind]} {self.text}"


def classify(text: str) -> Identifiers:
    """An identifier of unstated kind, such as a cell of a `compound` column or the target of an alias."""
    if text[:6].lower() == "inchi=" or text.startswith("1S/"):
        return Identifiers(inchi=text)
    if INCHIKEY.fullmatch(text):
        return Identifiers(inchikey=text)
    if text.startswith("cas:") or ("-" in text and tidy_cas(text)):
        return Identifiers(cas=text.removeprefix("cas:"))
    return Identifiers(name=text.removeprefix("name:"))


def structures_of(row: Identifiers) -> list[tuple[str, str, Structure]]:
    """The kind, text and structure of its InChI and its SMILES, if they can be read."""
    readers = (("inchi", row.inchi, from_inchi), ("smiles", row.smiles, from_smiles))
    return [(kind, text, structure) for kind, text, parse in readers if text and (structure := parse(text))]


def structure_clues(row: Identifiers) -> list[Clue]:
    """One clue for each structure identifier that can be read."""
    found = [Clue(kind, text, with_structure(structure)) for kind, text, structure in structures_of(row)]
    key = row.inchikey.upper().removeprefix("INCHIKEY=")
    # A key says nothing more than a structure with the same skeleton does.
    if INCHIKEY.fullmatch(key):
        same = (clue.compound for clue in found if clue.compound.skeleton == key[:14])
        found.append(Clue("inchikey", key, next(same, None) or _keyed(key)))
    return found


def _keyed(key: str) -> Compound:
    for entry in entries_with_skeleton(key[:14]):
        if entry.inchikey == key:
            known = next((c for c in relatives(key[:14]) if c.compound_id == key), None)
            return known or registered(entry.cas) or Compound(key)
    return next((known for known in relatives(key[:14]) if known.compound_id == key), Compound(key))


def cas_clue(text: str) -> Clue | None:
    """None unless a table knows the number. A handbook's own number counts, though its check digit fails."""
    cas = tidy_cas(text)
    compound = lookup.numbered(cas) if cas else None
    return Clue("cas", cas, compound) if cas and compound else None


def is_sound_cas(text: str) -> bool:
    cas = tidy_cas(text)
    return bool(SPIN_ISOMER.fullmatch(text) or (cas and (is_valid_cas(cas) or registered(cas))))


def differ(first: Clue, second: Clue) -> bool:
    """Whether two clues are known to be different molecules, stereochemistry and isotopes aside."""
    skeletons = [_known_skeleton(clue) for clue in (first, second)]
    return all(skeletons) and skeletons[0] != skeletons[1]


def _known_skeleton(clue: Clue) -> str | None:
    if clue.compound.structure:
        return clue.compound.skeleton
    return clue.text[:14] if clue.kind == "inchikey" else None
