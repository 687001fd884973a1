"""Decides between a name and a CAS number that lead to different structures."""

import math
import re
from functools import cache
from typing import Literal, NamedTuple

from transforms.chemistry.drawings import are_tautomers, framework, is_molecular_organic, is_organic_radical
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.handbooks import (
    boiling_points,
    handbook_boiling_point,
    handbook_names,
)
from transforms.chemistry.registry import entry_numbered
from transforms.chemistry.rough_boiling import LN_TB_SCATTER, rough_boiling_point
from transforms.chemistry.structures import Structure
from transforms.identity.catalogue import Compound, registered, with_structure
from transforms.identity.systematic import spelled_out, strictly_spelled_out
from transforms.naming import names

# The scatter of ln Tb between a row and the CRC Handbook. Rows' values are often extrapolated.
_LN_TB_SCATTER_OF_KNOWN = 0.03
# A boiling point decides when it is 20 times likelier for one compound.
_DECISIVE_LOG_ODDS = math.log(20)
# Beyond this many standard deviations, a boiling point is not the compound's.
_FAR_OFF = 4
# Within this many, it may be.
_NEAR = 3
# A slip of the pen changes few atoms: nitroso for nitro, sulfinate for sulfonate.
_MOST_ATOMS_IN_A_SLIP = 2
# Entries under a false number, mostly from screening libraries, were seen to have fewer names than this.
_FEWEST_NAMES_IF_KNOWN = 10
LISTED_NAME = "the registry lists this very name for its structure, so OPSIN misreads it"


class Verdict(NamedTuple):
    """`winner` is None where the evidence leaves it open. `reason` is a clause."""

    winner: Literal["name", "number"] | None
    reason: str
    is_by_boiling_point: bool = False


@cache
def judge(name: str, cas: str, boiling_k: float | None = None) -> Verdict | None:
    """None if the name spells out no structure, or the one that the registry has for the number.

    `boiling_k` is the row's own normal boiling point. By default it is that of the handbook that has this
    name under this number.
    """
    listed, spelled = registered(cas), spelled_out(name)
    if not listed or not listed.structure or not spelled or spelled.structure.skeleton == listed.skeleton:
        return None
    ours, theirs = listed.structure, spelled.structure
    if reason := drawn_differently(theirs, ours):
        return Verdict("number", reason)
    if is_organic_radical(ours) and not spelled.is_open:
        return Verdict("name", "the number is that of a radical, which has no such properties")
    boiling_k = boiling_k or handbook_boiling_point(cas, name)
    named, atoms_apart = with_structure(theirs), _atoms_apart(theirs, ours)
    if not spelled.is_open and (verdict := by_boiling_point(named, listed, name, boiling_k)):
        return verdict
    if spelled.is_open:
        return Verdict("number", "the name leaves a position open")
    if _registry_calls(named, name) and not _registry_calls(listed, name):
        return Verdict("name", "the registry knows the name as that of the other compound")
    if _registry_calls(listed, name) and not strictly_spelled_out(name):
        return Verdict("number", LISTED_NAME)
    if not is_molecular_organic(theirs) or (not is_molecular_organic(ours) and not atoms_apart):
        return Verdict("number", "the name of a salt or an inorganic compound does not fix its formula")
    if (
        "thio" in name.lower()
        and _counting_sulfur_as_oxygen(theirs) == _counting_sulfur_as_oxygen(ours)
        and atoms_apart
    ):
        return Verdict("number", "the name does not say how many oxygen atoms are replaced by sulfur")
    if atoms_apart > _MOST_ATOMS_IN_A_SLIP and (strictly_spelled_out(name) or not is_confirmed(cas)):
        return Verdict("name", "the two are unrelated, and a slip in digits is likelier than one in words")
    is_another_framework = framework(theirs.smiles) != framework(ours.smiles)
    if is_another_framework and strictly_spelled_out(name) and name not in handbook_names().get(cas, []):
        return Verdict("name", "a slip in digits is likelier than one in words")
    return Verdict(None, "nothing in the row tells them apart")


def drawn_differently(first: Structure, second: Structure) -> str | None:
    """Why two structures are one compound all the same, if they are."""
    if are_tautomers(first, second):
        return "the two are tautomers"
    if is_molecular_organic(first) and is_molecular_organic(second):
        return None
    if _heavy_atoms(first).keys() - {"O"} == _heavy_atoms(second).keys() - {"O"}:
        return "a salt, a metal compound or an inorganic compound can be drawn in several ways"
    return None


def by_boiling_point(
    named: Compound, numbered: Compound, name: str, boiling_k: float | None
) -> Verdict | None:
    """The verdict of the row's own boiling point, if that is decisive."""
    if not boiling_k:
        return None
    # The handbook's row that is in dispute cannot vouch for its own number.
    is_circular = handbook_boiling_point(numbered.cas or "", name) == boiling_points().get(numbered.cas or "")
    expected = _expected(named, use_handbook=True), _expected(numbered, use_handbook=not is_circular)
    if expected[0] is None or expected[1] is None:
        return None
    (name_k, name_scatter), (number_k, number_scatter) = expected[0], expected[1]
    name_off = abs(math.log(boiling_k / name_k)) / name_scatter
    number_off = abs(math.log(boiling_k / number_k)) / number_scatter
    for_the_name = (number_off**2 - name_off**2) / 2 + math.log(number_scatter / name_scatter)
    winner_off = name_off if for_the_name > 0 else number_off
    # A compound must not win merely because its own boiling point is less well known.
    is_nearer = (name_off * name_scatter < number_off * number_scatter) == (for_the_name > 0)
    if abs(for_the_name) < _DECISIVE_LOG_ODDS or winner_off > _NEAR or not is_nearer:
        return None
    reason = (
        f"the row boils at {boiling_k:.0f} K, where the name's compound would at about {name_k:.0f} K "
        f"and the number's at about {number_k:.0f} K"
    )
    return Verdict("name" if for_the_name > 0 else "number", reason, is_by_boiling_point=True)


def boils_elsewhere(name: str, structure: Structure, boiling_k: float | None) -> str | None:
    """Why a name seems cut short: its row boils far higher than its structure could.

    A low value was likely taken under vacuum, and a plain name cannot be misread. Screening judges those.
    """
    expected = rough_boiling_point(structure.smiles) if boiling_k and not strictly_spelled_out(name) else None
    if not boiling_k or not expected or math.log(boiling_k / expected) < _FAR_OFF * LN_TB_SCATTER:
        return None
    return f"it boils at {boiling_k:.0f} K, where the structure of its name would at about {expected:.0f} K"


@cache
def is_confirmed(cas: str) -> bool:
    """Whether some handbook's name for the number agrees with the registry's structure."""
    listed = registered(cas)
    if listed is None:
        return False
    return any(
        spelled.structure.skeleton == listed.skeleton
        if (spelled := spelled_out(name))
        else _registry_calls(listed, name)
        for name in handbook_names().get(cas, [])
    )


def handbook_dispute(cas: str) -> tuple[str, Verdict] | None:
    """A name under which handbooks list the number, if none of their names agrees with the registry."""
    verdicts = [(name, judge(name, cas)) for name in handbook_names().get(cas, [])]
    against = [(name, verdict) for name, verdict in verdicts if verdict]
    if not against or is_confirmed(cas) or any(verdict.winner == "number" for _, verdict in against):
        return None
    return max(against, key=lambda pair: pair[1].winner == "name")


def is_misfiled(name: str, cas: str) -> bool:
    """Whether the registry has under the number a radical, or an obscure compound far from the name's."""
    entry, listed, spelled = entry_numbered(cas), registered(cas), spelled_out(name)
    if not entry or not listed or not listed.structure or not spelled:
        return False
    is_obscure = not entry.curated and len(entry.names.split("\t")) < _FEWEST_NAMES_IF_KNOWN
    return is_organic_radical(listed.structure) or (
        is_obscure and _atoms_apart(spelled.structure, listed.structure) > _MOST_ATOMS_IN_A_SLIP
    )


def is_overruled(name: str, cas: str) -> bool:
    """Whether a handbook has this name under a number that is another compound's."""
    key = names.key_of(name)
    verdicts = (judge(listed, cas) for listed in handbook_names().get(cas, []) if names.key_of(listed) == key)
    return any(verdict and verdict.winner == "name" for verdict in verdicts)


def _expected(compound: Compound, use_handbook: bool) -> tuple[float, float] | None:
    """Its boiling point in K, and the scatter of ln Tb."""
    if use_handbook and (known := boiling_points().get(compound.cas or "")):
        return known, _LN_TB_SCATTER_OF_KNOWN
    rough = rough_boiling_point(compound.structure.smiles) if compound.structure else None
    return (rough, LN_TB_SCATTER) if rough else None


def _registry_calls(compound: Compound, name: str) -> bool:
    key = names.key_of(name)
    return any(key in names.name_key(entry.names).split("\t") for entry in compound.entries)


def _heavy_atoms(structure: Structure) -> dict[str, float]:
    elements = elements_of(re.sub(r"[+-]\d*$", "", structure.formula)) or ()
    return {element: count for element, count in elements if element != "H"}


def _counting_sulfur_as_oxygen(structure: Structure) -> dict[str, float]:
    atoms = _heavy_atoms(structure)
    return atoms | {"O": atoms.get("O", 0) + atoms.get("S", 0), "S": 0}


def _atoms_apart(first: Structure, second: Structure) -> float:
    one, other = _heavy_atoms(first), _heavy_atoms(second)
    return sum(abs(one.get(element, 0) - other.get(element, 0)) for element in one.keys() | other.keys())
