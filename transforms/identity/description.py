"""Resolves rows against the registry, and writes down each outcome as a settled row."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

import pandas as pd

from transforms.chemistry.cas import is_valid_cas, tidy_cas
from transforms.chemistry.drawings import is_organic_radical
from transforms.chemistry.families import family_of
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.handbooks import handbook_names
from transforms.chemistry.structures import REMEMBERED_STRUCTURES, full_inchi
from transforms.chemistry.written_formulas import is_condensed, written_formulas
from transforms.identity import disputes, lookup, rules
from transforms.identity.catalogue import Compound, display_name
from transforms.identity.clues import INCHIKEY, classify, is_sound_cas, structures_of
from transforms.identity.resolution import Resolution, resolve_row
from transforms.identity.settled import KEY_COLUMNS, Claim, Identifiers, Rank, settled_frame
from transforms.naming import everyday, names

# PubChem lists a compound's common names first, and trade names and vendors' codes after them.
_SYNONYMS_PER_ENTRY = {True: 40, False: 12}
# Few enough that the structures of these rows and of their relatives are all remembered.
_ROWS_AT_ONCE = REMEMBERED_STRUCTURES // 16


def settle(keys: pd.DataFrame, aliases: Mapping[str, str], with_synonyms: bool = True) -> pd.DataFrame:
    """One settled row for each row of KEY_COLUMNS. `aliases` are by name key."""
    rows = [(Identifiers(*key[:-1]), key[-1]) for key in keys[KEY_COLUMNS].to_numpy().tolist()]
    listed = (name for row, _ in rows for name in handbook_names().get(tidy_cas(row.cas) or "", []))
    own = (everyday.with_plain_digits(row.name) for row, _ in rows if row.name)
    lookup.prefetch({*own, *listed, *aliases.values()})
    settled = []
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = rows[start : start + _ROWS_AT_ONCE]
        # RDKit is a quarter faster at one task for many rows, and its results are remembered.
        for row, _ in part:
            structures_of(row)
        settled += [_settled(row, k, resolve_row(row, aliases, k), with_synonyms) for row, k in part]
    return settled_frame(settled)


def _settled(
    row: Identifiers, boiling_k: int, resolution: Resolution, with_synonyms: bool
) -> dict[str, object]:
    return {
        **dict(zip(KEY_COLUMNS, (*row, boiling_k), strict=True)),
        **(_described(resolution.compound, with_synonyms) if resolution.compound else {"fame": 0}),
        "is_disputed": resolution.is_disputed,
        "is_unvouched": resolution.is_unvouched,
        "reported_as": json.dumps([(Rank.REPORTED, *claim) for claim in _reported(row, resolution)]),
        "findings": json.dumps(
            [(f.rule.name, f.message, f.field, f.suggestion) for f in resolution.findings]
        ),
    }


@lru_cache(REMEMBERED_STRUCTURES)
def _described(compound: Compound, with_synonyms: bool) -> dict[str, object]:
    structure, cas = compound.structure, compound.cas or ""
    bare_key = compound.compound_id if INCHIKEY.fullmatch(compound.compound_id) else None
    wrong = [name for name in handbook_names().get(cas, []) if disputes.is_overruled(name, cas)]
    name = display_name(cas, wrong) if wrong else compound.name
    claims = {*_known_as(compound), *([(Rank.OWN, "name", name)] if name else [])} if with_synonyms else set()
    if claims and (compound.doubt or (structure and is_organic_radical(structure))):
        # Its names may be those of a sounder compound.
        claims = {(Rank.DOUBTFUL if kind == "name" else rank, kind, text) for rank, kind, text in claims}
    return {
        "compound_id": compound.compound_id,
        "name": name or compound.label.removeprefix("cas:"),
        "cas": compound.cas,
        "inchikey": structure.inchikey if structure else bare_key,
        "inchi": structure and structure.inchi,
        "smiles": (structure and structure.smiles) or None,
        "formula": compound.formula,
        "molar_mass_g_mol": (structure and structure.molar_mass) or None,
        "family": family_of(structure.smiles if structure else None),
        "structure_doubt": compound.doubt,
        "fame": len(handbook_names().get(cas, [])) + 2 * bool(compound.entries),
        "known_as": json.dumps(sorted(claims)),
    }


def _known_as(compound: Compound) -> Iterator[Claim]:
    """Its own structure is left out, since the settled row has it."""
    own = [getattr(compound.structure, kind, None) for kind in ("inchi", "inchikey", "smiles")]
    if compound.formula:
        for formula in written_formulas(compound.formula, compound.structure):
            yield Rank.FORMULA, "formula", formula
    for cas in {compound.cas or "", *(entry.cas for entry in compound.entries)} - {""}:
        if is_valid_cas(cas):
            yield Rank.OWN, "cas", cas
        for name in handbook_names().get(cas, []):
            if not disputes.is_overruled(name, cas) and not lookup.isomers_called(name, compound):
                yield Rank.HANDBOOK, "name", names.readable(name)
    for entry in compound.entries:
        inchi = entry.inchi and full_inchi(entry.inchi)
        for kind, text in (("inchikey", entry.inchikey), ("smiles", entry.smiles), ("inchi", inchi)):
            if text and text not in own:
                yield Rank.MAIN_SYNONYM, kind, text
        count = _SYNONYMS_PER_ENTRY[entry.curated]
        for place, name in enumerate(entry.names.split("\t", count)[:count]):
            if _is_telling(name, compound) and not disputes.is_overruled(name, entry.cas):
                yield Rank.MAIN_SYNONYM if place < 2 else Rank.SYNONYM, "name", name


def _is_telling(synonym: str, compound: Compound) -> bool:
    """Whether a registry's synonym can be trusted to mean this compound and no other."""
    if re.fullmatch(r"[a-z\d()]+", synonym) and is_condensed(synonym.upper()):
        spelled = elements_of(synonym.upper())
        if spelled and spelled == elements_of(compound.formula or ""):
            return True
    if (
        everyday.is_short(synonym)
        or synonym[-1:].isdigit()
        or names.key_of(synonym) == (compound.formula or "").lower()
    ):
        return False
    return not lookup.isomers_called(synonym, compound) and not lookup.lacks_geometry(synonym, compound)


def _reported(row: Identifiers, resolution: Resolution) -> Iterator[tuple[str, str]]:
    doubted = {finding.field for finding in resolution.findings}
    for kind in ("inchi", "inchikey", "smiles"):
        if (text := getattr(row, kind)) and f"reported_{kind}" not in doubted:
            yield kind, text
    is_open = any(finding.rule == rules.AMBIGUOUS_NAME for finding in resolution.findings) or (
        resolution.compound and lookup.isomers_called(row.name, resolution.compound)
    )
    if classify(row.name).name and "reported_name" not in doubted and not is_open:
        yield "smiles" if resolution.is_name_smiles else "name", everyday.with_plain_digits(row.name)
    if is_sound_cas(row.cas) and "reported_cas" not in doubted:
        yield "cas", tidy_cas(row.cas) or row.cas
