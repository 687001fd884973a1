"""Finds the compound behind a name, a CAS number or a formula."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

from transforms.chemistry.cas import is_valid_cas
from transforms.chemistry.drawings import is_organic_radical
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.handbooks import handbook_boiling_point, handbook_names
from transforms.chemistry.registry import Entry, entries, entries_named
from transforms.chemistry.structures import from_smiles
from transforms.chemistry.written_formulas import is_condensed, written_formulas
from transforms.identity import disputes
from transforms.identity.catalogue import Compound, display_name, registered, stereoisomers, with_structure
from transforms.identity.systematic import spelled_out
from transforms.naming import everyday, names, opsin
from transforms.naming.names import name_key

# How much it counts that a table uses a name for a compound. PubChem's synonym lists are the noisiest.
_MAIN_NAME, _HANDBOOK_NAME, _SYNONYM, _CURATED, _SAME_SPELLING = 2.5, 2.0, 1.0, 0.6, 0.4

_FIRM = _MAIN_NAME + _CURATED
_MOST_CANDIDATES = 8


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
    """Has OPSIN read the names that the registry lacks, all in one run of Java."""
    wanted = {part for name in wanted for part in (name, *everyday.parts_of(name)[0])}
    opsin.prefetch(
        name for name in wanted if name not in opsin.shipped_readings() and not is_in_registry(name)
    )


def is_in_registry(name: str) -> bool:
    return bool(everyday.meaning_of(name)) or any(map(_registry_weights, _all_spellings(name)))


def is_known(name: str) -> bool:
    """Whether any table has the name or its structure can be worked out, however unclear it is."""
    return bool(named(name) or is_in_registry(name) or spelled_out(name))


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
    weights = {}
    for entry in entries_named(key):
        place = name_key(entry.names).split("\t").index(key)
        if everyday.is_short(spelling) and not _may_be_short(spelling, entry, place):
            continue
        weight = _MAIN_NAME if place < 2 else _SYNONYM + 1 / (10 + place)
        is_verbatim = spelling in entry.names.lower().split("\t")
        weights[entry.cas] = weight + _CURATED * entry.curated + _SAME_SPELLING * is_verbatim
    return weights


def _may_be_short(spelling: str, entry: Entry, place: int) -> bool:
    """A short name counts as the formula of its entry, or as a word that is a curated entry's main name."""
    if elements := elements_of(entry.formula):
        symbols = sorted(re.findall(r"[a-z]|\d+", spelling))
        if symbols == sorted(re.findall(r"[a-z]|\d+", entry.formula.lower())) and len(spelling) > 2:
            return True
        if elements_of(spelling.upper()) == elements and len(spelling) > 2:
            return True
    return entry.curated and place < 2 and len(spelling) > 3 and spelling.isalpha()


@cache
def named(name: str) -> tuple[Match, ...]:
    """The compounds that go by this name, the likeliest first."""
    if meaning := everyday.meaning_of(name):
        return _everyday(meaning) if isinstance(meaning, everyday.Meaning) else ()
    listed = _written_as(name) or _listed_as(name)
    if re.search(r"[a-z)]-d\d+$|perdeutero", names.plain(name)):
        # PubChem lists labelled compounds among the synonyms of the plain one.
        listed = tuple(m for m in listed if not m.compound.structure or "/i" in m.compound.structure.inchi)
    whole = tuple(
        m for m in listed if not (m.compound.structure and is_organic_radical(m.compound.structure))
    )
    listed = whole or listed
    if listed or (listed := _named_twice(name)) or (spelled := derived(name)) is None:
        return listed
    return (Match(spelled, _FIRM, is_derived=True),)


def _everyday(meaning: everyday.Meaning) -> tuple[Match, ...]:
    by_number = registered(meaning.cas)
    by_name = (match.compound for match in _listed_as(meaning.name))
    drawn = opsin.reading_of(meaning.name) and derived(meaning.name)
    compound = by_number or drawn or numbered(meaning.cas) or next(by_name, None)
    if not compound:
        return ()
    return (
        Match(replace(compound, name=compound.name or meaning.name, cas=compound.cas or meaning.cas), _FIRM),
    )


def _written_as(formula: str) -> tuple[Match, ...]:
    """The well-known compounds whose formula can be written so."""
    known = with_formula(formula)
    written = [c for c in known if c.formula and formula in written_formulas(c.formula, c.structure)]
    # Any order of the elements will do, unless it spells out another isomer.
    is_plain = len(known) == 1 and (not is_condensed(formula) or "C" not in dict(elements_of(formula) or ()))
    famous = sorted(written or (known if is_plain else []), key=lambda c: -_fame(c.cas))
    return tuple(Match(compound, _FIRM / place) for place, compound in enumerate(famous, 1))


def _named_twice(text: str) -> tuple[Match, ...]:
    """The one compound that a list of synonyms, or a name and its formula, agree on."""
    parts, must_all_be_known = everyday.parts_of(text)
    known = {part: named(part)[0] for part in parts if part != text and named(part) and not unclear(part)}
    if len({match.compound.compound_id for match in known.values()}) != 1:
        return ()
    best = max(known.values(), key=lambda match: match.weight)
    formula = elements_of(best.compound.formula or "")
    is_whole = all(part in known or (formula and elements_of(part) == formula) for part in parts)
    return (best,) if is_whole or not must_all_be_known else ()


def unclear(name: str) -> everyday.Unclear | None:
    """What the name could mean, if it means no single compound."""
    if meaning := everyday.meaning_of(name):
        return meaning if isinstance(meaning, everyday.Unclear) else None
    matches = named(name)
    isomers = isomers_called(name, matches[0].compound) if matches else _isomers_with_stem(names.key_of(name))
    return everyday.Unclear(False, tuple(isomers[:_MOST_CANDIDATES])) if len(isomers) > 1 else None


@cache
def derived(name: str) -> Compound | None:
    """The compound that a systematic name spells out, unless it is a diastereomer that cannot be drawn."""
    spelled = spelled_out(name)
    if spelled is None or spelled.is_open:
        return None
    parent = with_structure(spelled.structure)
    if spelled.structure.has_stereo or not names.names_a_diastereomer(name):
        return parent
    return _isomer(parent, name, from_scratch=True)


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
        compound = derived(name) if disputes.is_overruled(spelling, cas) else registered(cas) or numbered(cas)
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
    if compound := registered(cas):
        return replace(compound, doubt=_doubt_about_registered(compound, cas))
    if cas not in handbook_names():
        return None
    own = Compound(f"cas:{cas}", display_name(cas), cas if is_valid_cas(cas) else None)
    readings = [found for name in handbook_names()[cas] if (found := _called(own, cas, name))]
    return min(readings, key=lambda found: found.doubt is not None, default=own)


def _doubt_about_registered(compound: Compound, cas: str) -> str | None:
    dispute = disputes.handbook_dispute(cas)
    if dispute is None or any(disputes.is_confirmed(entry.cas) for entry in compound.entries):
        return None
    return f"handbooks list {cas} as {dispute[0]}, which is not the structure that the registry has for it"


def _called(own: Compound, cas: str, name: str) -> Compound | None:
    """`own`, which only handbooks list, with the structure of its name. If in doubt, it is not merged."""
    parent, spelled, doubt = _organic_called(name), spelled_out(name), None
    if parent is None:
        if spelled is None:
            return None
        parent = with_structure(spelled.structure)
        boiling_k = handbook_boiling_point(cas, name)
        doubt = disputes.boils_elsewhere(name, spelled.structure, boiling_k)
        doubt = f"the name {name} leaves a position open" if spelled.is_open else doubt
    # Another number for an inorganic compound is often another crystal form.
    stays_apart = parent.entries and parent.structure and not re.match(r"C\d*[A-Z]", parent.formula or "")
    if doubt or stays_apart:
        return replace(own, structure=parent.structure, formula=parent.formula, doubt=doubt)
    isomer: Compound | None = parent
    if names.names_a_diastereomer(name):
        isomer = _isomer(parent, name, from_scratch=True) or (
            derived(name) if spelled and spelled.structure.skeleton == parent.skeleton else None
        )
    if isomer is None:
        flat = parent.structure and from_smiles(_without_stereo(parent.structure.smiles))
        return replace(own, structure=flat, formula=parent.formula)
    return isomer if isomer.entries else replace(isomer, name=own.name, cas=own.cas)


def _organic_called(name: str) -> Compound | None:
    """The one organic skeleton that the registry has under this name. Inorganic synonyms are too loose."""
    for spelling in _all_spellings(name):
        weights = _registry_weights(spelling)
        found = [c for cas in sorted(weights, key=lambda cas: -weights[cas]) if (c := registered(cas))]
        if found:
            best = found[0]
            is_clear = all(other.skeleton == best.skeleton for other in found) and not isomers_called(
                name, best
            )
            return best if is_clear and re.match(r"C\d*[A-Z]", best.formula or "") else None
    return None


def isomers_called(name: str, compound: Compound) -> list[str]:
    """The isomers that the name fits alike, as `xylene` and `C2H6O` do. `butanol` means 1-butanol."""
    if isinstance(everyday.meaning_of(name), everyday.Meaning):
        return []
    if name.lower() == (compound.formula or "").lower() or (
        elements_of(name)
        and not is_condensed(name)
        and elements_of(name) == elements_of(compound.formula or "")
    ):
        isomers = {c.skeleton: c for c in with_formula(compound.formula or "") if c.structure}
        ranked = sorted(isomers.values(), key=lambda isomer: -_fame(isomer.cas))
        return [isomer.label for isomer in ranked] if len(ranked) > 1 else []
    known = names.plain(compound.name or "")
    stem = names.without_locants(known)
    if stem == known or known.startswith("1-") or name_key(stem) != names.key_of(name):
        return []
    return found if len(found := _isomers_with_stem(name_key(stem))) > 1 else []


def _fame(cas: str | None) -> int:
    return len(handbook_names().get(cas or "", []))


def lacks_geometry(name: str, compound: Compound) -> bool:
    """Whether the name only lacks a cis or trans mark, as `2-pentene` does and `oleic acid` does not."""
    structure = compound.structure
    if not structure or not structure.has_stereo or names.names_a_diastereomer(name):
        return False
    marked = filter(names.geometry_marks, handbook_names().get(compound.cas or "", []))
    is_bare = any(name_key(names.without_stereo_marks(known)) == names.key_of(name) for known in marked)
    return is_bare and len(stereoisomers(structure)) > 1


def _isomers_with_stem(key: str) -> list[str]:
    """The handbooks' names of which this is left without their locants, the best known first."""
    by_number = _names_by_stem().get(key, {})
    ranked = sorted(by_number, key=lambda cas: (-_fame(cas), cas))
    return list(dict.fromkeys(names.readable(by_number[cas]) for cas in ranked))


@cache
def _names_by_stem() -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for cas, listed in handbook_names().items():
        for name in listed:
            if (stem := names.without_locants(name)) != names.plain(name):
                found[name_key(stem)].setdefault(cas, name)
    return dict(found)


@cache
def _numbers_by_formula() -> dict[frozenset[tuple[str, float]], list[str]]:
    found = defaultdict(list)
    for entry in entries():
        is_known = entry.cas in handbook_names() and (entry.curated or not re.match(r"C\d|CH", entry.formula))
        if is_known and (elements := elements_of(entry.formula)):
            found[elements].append(entry.cas)
    return dict(found)


def with_formula(formula: str) -> list[Compound]:
    """The well-known compounds with this formula."""
    elements = elements_of(formula)
    found = [registered(cas) for cas in _numbers_by_formula().get(elements, [])] if elements else []
    # The registry gives a labelled compound the formula of the plain one.
    return list(
        {c.compound_id: c for c in found if c and _labels(c.formula or "") == _labels(formula)}.values()
    )


def _labels(formula: str) -> set[str]:
    return set(re.findall("[DT](?![a-z])", formula))
