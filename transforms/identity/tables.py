"""The `compounds` and `compound_synonyms` tables, from the rows' resolutions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from schemas.tables.compounds import Compounds, CompoundSynonyms
from transforms.chemistry.cas import is_valid_cas, tidy_cas
from transforms.chemistry.families import family_of
from transforms.chemistry.identifier_tables import handbook_names
from transforms.chemistry.structures import full_inchi
from transforms.identity import names
from transforms.identity.catalogue import Compound
from transforms.identity.clues import INCHIKEY, Identifiers, classify, is_sound_cas
from transforms.identity.resolution import Resolution

# PubChem lists a compound's common names first, and trade names and vendors' codes after them.
_SYNONYMS_PER_ENTRY = {True: 40, False: 12}
_OWN_NAME, _ALIAS, _HANDBOOK, _REPORTED, _SYNONYM = range(5)


def describe(compound: Compound) -> dict[str, object]:
    """A row of `compounds`."""
    structure = compound.structure
    bare_key = compound.compound_id if INCHIKEY.fullmatch(compound.compound_id) else None
    return {
        "compound_id": compound.compound_id,
        "name": compound.name or compound.label.removeprefix("cas:"),
        "cas": compound.cas,
        "inchikey": structure.inchikey if structure else bare_key,
        "inchi": structure and structure.inchi,
        "smiles": (structure and structure.smiles) or None,
        "formula": compound.formula,
        "molar_mass_g_mol": (structure and structure.molar_mass) or None,
        "family": family_of(structure.smiles if structure else None),
    }


def merge(views: Iterable[Compound]) -> list[Compound]:
    """One compound per id. Rows may describe an unlisted compound differently, in any order."""
    groups = defaultdict(list)
    for view in views:
        groups[view.compound_id].append(view)
    return [
        Compound(
            compound_id,
            min((view.name for view in group if view.name), default=None, key=lambda name: (len(name), name)),
            min((view.cas for view in group if view.cas), default=None),
            min((view.structure for view in group if view.structure), default=None, key=lambda s: s.smiles),
            min((view.formula for view in group if view.formula), default=None),
            max((view.entries for view in group), key=len),
        )
        for compound_id, group in sorted(groups.items())
    ]


def compounds_table(compounds: Sequence[Compound]) -> pd.DataFrame:
    return Compounds.conform(pd.DataFrame([describe(compound) for compound in compounds]))


def synonyms_table(
    compounds: Sequence[Compound],
    resolved: Mapping[Identifiers, Resolution],
    aliases: Mapping[str, str | None],
) -> pd.DataFrame:
    """Every identifier, given to the compound with the best claim to it. `aliases` leads to compound ids."""
    ids = {compound.compound_id for compound in compounds}
    claims = [(c.compound_id, *claim) for c in compounds for claim in _known_identifiers(c)]
    claims += [(target, _ALIAS, "name", alias) for alias, target in aliases.items() if target in ids]
    for row, resolution in resolved.items():
        if resolution.compound:
            doubted = {finding.field for finding in resolution.findings}
            claims += [
                (resolution.compound.compound_id, _REPORTED, *claim) for claim in _reported(row, doubted)
            ]
    frame = pd.DataFrame(claims, columns=["compound_id", "rank", "kind", "synonym"])
    frame = frame.astype({"compound_id": "str", "kind": "str", "synonym": "str"})
    listed = {c.compound_id: len(handbook_names().get(c.cas or "", [])) for c in compounds}
    frame["fame"] = -frame["compound_id"].map(listed)
    frame["folded"] = frame["synonym"].str.lower().where(frame["kind"] == "name", frame["synonym"])
    frame["is_second"] = frame["compound_id"].str.contains(":")
    frame = frame.sort_values(["rank", "is_second", "fame", "compound_id", "synonym"])
    frame = frame.drop_duplicates(["kind", "folded"]).sort_values(["compound_id", "kind", "synonym"])
    return CompoundSynonyms.conform(frame)


def _known_identifiers(compound: Compound) -> Iterator[tuple[int, str, str]]:
    if compound.name:
        yield _OWN_NAME, "name", compound.name
    if INCHIKEY.fullmatch(compound.compound_id):
        yield _OWN_NAME, "inchikey", compound.compound_id
    for kind in ("inchi", "inchikey", "smiles"):
        if text := getattr(compound.structure, kind, None):
            yield _OWN_NAME, kind, text
    for cas in {compound.cas or "", *(entry.cas for entry in compound.entries)} - {""}:
        if is_valid_cas(cas):
            yield _OWN_NAME, "cas", cas
        for name in handbook_names().get(cas, []):
            yield _HANDBOOK, "name", names.readable(name)
    for entry in compound.entries:
        for kind, text in (("inchikey", entry.inchikey), ("smiles", entry.smiles), ("inchi", entry.inchi)):
            if text:
                yield _SYNONYM, kind, full_inchi(text) if kind == "inchi" else text
        count = _SYNONYMS_PER_ENTRY[entry.curated]
        for place, name in enumerate(entry.names.split("\t", count)[:count]):
            if (name and not name[-1:].isdigit()) or (name and len(name) < 9 and not tidy_cas(name)):
                yield _SYNONYM + (place > 1), "name", name


def _reported(row: Identifiers, doubted: set[str | None]) -> Iterator[tuple[str, str]]:
    for kind in ("inchi", "inchikey", "smiles"):
        if (text := getattr(row, kind)) and f"reported_{kind}" not in doubted:
            yield kind, text
    if classify(row.name).name and "reported_name" not in doubted:
        yield "name", row.name
    if is_sound_cas(row.cas) and "reported_cas" not in doubted:
        yield "cas", tidy_cas(row.cas) or row.cas
