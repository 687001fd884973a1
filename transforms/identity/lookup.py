"""Finds the compound behind a name, a CAS number or a formula."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from transforms.chemistry.cas import is_valid_cas
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.identifier_tables import Entry, entries, entries_named, handbook_names, name_key
from transforms.chemistry.structures import from_smiles
from transforms.identity import names
from transforms.identity.catalogue import Compound, display_name, registered, stereoisomers, with_structure
from transforms.identity.nomenclature import smiles_of

# How much it counts that a table uses a name for a compound. PubChem's synonym lists are the noisiest.
_MAIN_NAME, _HANDBOOK_NAME, _SYNONYM, _CURATED, _SAME_SPELLING = 2.5, 2.0, 1.0, 0.6, 0.4

_entries_by_name: dict[str, list[Entry]] = {}


@dataclass(frozen=True)
class Match:
    compound: Compound
    weight: float
    # No table lists the name; the structure was worked out from it.
    is_derived: bool = False

    @property
    def is_firm(self) -> bool:
        """Whether more than a PubChem synonym speaks for it."""
        return self.weight > _MAIN_NAME


def prefetch(wanted: Iterable[str]) -> None:
    """Looks many names up in one pass over the registry. Without it, each later look-up makes a pass."""
    keys = {name_key(spelling) for name in wanted for spelling in _all_spellings(name)}
    _entries_by_name.update(entries_named({key for key in keys if key not in _entries_by_name}))


@cache
def _all_spellings(name: str) -> list[str]:
    forms = dict.fromkeys(
        [names.plain(name), names.without_stereo_marks(name), names.other_refrigerant_isomer(name)]
    )
    return list(dict.fromkeys(spelling for form in forms for spelling in names.spellings(form)))


@cache
def _handbook_numbers() -> dict[str, list[str]]:
    numbers = defaultdict(list)
    for cas, listed in handbook_names().items():
        for name in listed:
            numbers[names.key_of(name)].append(cas)
    return dict(numbers)


def _registry_weights(spelling: str) -> dict[str, float]:
    key = name_key(spelling)
    if key not in _entries_by_name:
        prefetch([spelling])
    weights = {}
    for entry in _entries_by_name[key]:
        place = name_key(entry.names).split("\t").index(key)
        weight = _MAIN_NAME if place < 2 else _SYNONYM + 1 / (10 + place)
        is_verbatim = spelling in entry.names.lower().split("\t")
        weights[entry.cas] = weight + _CURATED * entry.curated + _SAME_SPELLING * is_verbatim
    return weights


@cache
def named(name: str) -> tuple[Match, ...]:
    """The compounds that go by this name, the likeliest first."""
    listed = _listed_as(name)
    if re.search(r"[a-z)]-d\d+$|perdeutero", names.plain(name)):
        # PubChem lists labelled compounds among the synonyms of the plain one.
        listed = tuple(m for m in listed if not m.compound.structure or "/i" in m.compound.structure.inchi)
    if any(map(_registry_weights, _all_spellings(name))) or (derived := _derived(name)) is None:
        return listed
    # A handbook may have the name under a number that is another compound's.
    elements = elements_of(derived.formula or "")
    fitting = tuple(match for match in listed if elements_of(match.compound.formula or "") == elements)
    return fitting or (Match(derived, _MAIN_NAME + _CURATED, is_derived=True),)


@cache
def _derived(name: str) -> Compound | None:
    """The compound that a systematic name spells out, unless it is a diastereomer that cannot be drawn."""
    parent = _derived_parent(name)
    if parent is None or not names.names_a_diastereomer(name):
        return parent
    return _isomer(parent, name, from_scratch=True)


def _derived_parent(name: str) -> Compound | None:
    smiles = smiles_of(name)
    structure = from_smiles(smiles) if smiles else None
    return with_structure(structure) if structure else None


def _listed_as(name: str) -> tuple[Match, ...]:
    for spelling in _all_spellings(name):
        weights: Counter[str] = Counter()
        weights.update(_registry_weights(spelling))
        for cas in _handbook_numbers().get(name_key(spelling), []):
            weights.update({cas: _HANDBOOK_NAME})
        if matches := _as_named(name, spelling, weights):
            return matches
    return ()


def _as_named(name: str, spelling: str, weights: Counter[str]) -> tuple[Match, ...]:
    """Applies the name's stereo marks, and adds up the weights of numbers that are one compound."""
    marks_dropped = names.names_a_diastereomer(name) and (
        not names.names_a_diastereomer(spelling)
        or names.geometry_marks(spelling) != names.geometry_marks(name)
    )
    totals: dict[str, Match] = {}
    for cas, weight in sorted(weights.items()):
        compound = numbered(cas)
        isomer = compound and _isomer(compound, name, from_scratch=marks_dropped)
        if found := isomer or (None if marks_dropped else compound):
            earlier = totals.get(found.compound_id)
            totals[found.compound_id] = Match(found, weight + (earlier.weight if earlier else 0))
    return tuple(sorted(totals.values(), key=lambda match: (-match.weight, match.compound.compound_id)))


def _isomer(compound: Compound, name: str, from_scratch: bool) -> Compound | None:
    """The compound's cis or trans isomer that the name asks for."""
    marks = names.geometry_marks(name)
    if not marks or not compound.structure or (compound.structure.has_stereo and not from_scratch):
        return None
    structure = from_smiles(_without_stereo(compound.structure.smiles), marks)
    return with_structure(structure) if structure and structure.has_stereo else None


def _without_stereo(smiles: str) -> str:
    return re.sub(r"[/\\@]", "", smiles)


@cache
def numbered(cas: str) -> Compound | None:
    """The compound with this CAS number, from the registry or else by the name that handbooks give it."""
    if (compound := registered(cas)) or cas not in handbook_names():
        return compound
    own = Compound(f"cas:{cas}", display_name(cas), cas if is_valid_cas(cas) else None)
    for name in handbook_names()[cas]:
        parent = _organic_called(name) or _derived_parent(name)
        if parent is None:
            continue
        isomer = _isomer(parent, name, from_scratch=True) if names.names_a_diastereomer(name) else parent
        if isomer is None:
            flat = parent.structure and from_smiles(_without_stereo(parent.structure.smiles))
            return Compound(own.compound_id, own.name, own.cas, flat, parent.formula)
        if isomer.entries:
            return isomer
        return Compound(isomer.compound_id, own.name, own.cas, isomer.structure, isomer.formula)
    return own


def _organic_called(name: str) -> Compound | None:
    """The one organic skeleton that the registry has under this name. Inorganic synonyms are too loose."""
    for spelling in _all_spellings(name):
        weights = _registry_weights(spelling)
        found = [c for cas in sorted(weights, key=lambda cas: -weights[cas]) if (c := registered(cas))]
        if found:
            best = found[0]
            is_clear = all(other.skeleton == best.skeleton for other in found) and not lacks_locants(
                name, best
            )
            return best if is_clear and re.match(r"C\d*[A-Z]", best.formula or "") else None
    return None


def lacks_locants(name: str, compound: Compound) -> bool:
    """Whether the name fits other isomers as well, as `xylene` and `C2H6O` do. `butanol` means 1-butanol."""
    if elements_of(name) and elements_of(name) == elements_of(compound.formula or ""):
        return len({c.skeleton for c in with_formula(name) if c.structure}) > 1
    known = names.plain(compound.name or "")
    stem = names.without_locants(known)
    if stem == known or known.startswith("1-") or name_key(stem) != names.key_of(name):
        return False
    return len(_locant_isomers().get(name_key(stem), ())) > 1


def lacks_geometry(name: str, compound: Compound) -> bool:
    """Whether the name only lacks a cis or trans mark, as `2-pentene` does and `oleic acid` does not."""
    structure = compound.structure
    if not structure or not structure.has_stereo or names.names_a_diastereomer(name):
        return False
    marked = filter(names.geometry_marks, handbook_names().get(compound.cas or "", []))
    is_bare = any(name_key(names.without_stereo_marks(known)) == names.key_of(name) for known in marked)
    return is_bare and len(stereoisomers(structure)) > 1


@cache
def _locant_isomers() -> dict[str, set[str]]:
    found = defaultdict(set)
    for cas, listed in handbook_names().items():
        for name in listed:
            if (stem := names.without_locants(name)) != names.plain(name):
                found[name_key(stem)].add(cas)
    return dict(found)


@cache
def _numbers_by_formula() -> dict[frozenset[tuple[str, float]], list[str]]:
    found = defaultdict(list)
    for entry in entries():
        if entry.curated and entry.cas in handbook_names() and (elements := elements_of(entry.formula)):
            found[elements].append(entry.cas)
    return dict(found)


def with_formula(formula: str) -> list[Compound]:
    """The well-known compounds with this formula."""
    elements = elements_of(formula)
    found = [registered(cas) for cas in _numbers_by_formula().get(elements, [])] if elements else []
    return list({compound.compound_id: compound for compound in found if compound}.values())
