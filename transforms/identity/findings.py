"""Says what is wrong with the way a row names its compound."""

from collections.abc import Iterator

from transforms.chemistry.cas import one_slip_away, tidy_cas
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.handbooks import handbook_names
from transforms.identity import lookup, rules
from transforms.identity.catalogue import Compound
from transforms.identity.clues import LABELS, Clue, differ, is_sound_cas
from transforms.identity.rules import Finding
from transforms.identity.settled import Identifiers
from transforms.identity.suggestions import similar_to
from transforms.naming import everyday, names, opsin


def disagreements(clues: list[Clue], compound: Compound) -> Iterator[Finding]:
    """At most one finding, about the first clue that was overruled."""
    outvoted = [clue for clue in clues[1:] if differ(clue, clues[0])]
    other_isomers = [clue for clue in clues[1:] if _is_other_isomer(clue, compound)]
    for clue in (outvoted or other_isomers)[:1]:
        agreeing = len(clues) - len(outvoted)
        # A name that contradicts a structure is more often the name tables' fault than the row's.
        is_open = (
            bool(outvoted) and agreeing <= len(outvoted) and clue.kind != "name" and not clues[0].is_derived
        )
        # Tables often number an element by its atom.
        is_open = is_open and not _are_one_element(clue.compound, compound)
        right = _identifier(compound, clue.kind)
        theirs, ours = clue.compound.label, compound.label
        if clues[0].is_derived:
            theirs, ours = (f"a compound of formula {c.formula}" for c in (clue.compound, compound))
        elif theirs == ours or clue.text.lower() == theirs.lower():
            theirs, ours = _drawn(clue.compound), _drawn(compound)
        message = (
            f"{str(clue)[0].upper()}{str(clue)[1:]} belongs to {theirs}, but {clues[0]} belongs to {ours}"
            + (f", whose {LABELS[clue.kind]} is {right}." if right and clue.kind != "name" else ".")
        )
        if clues[0].support:
            message += f" {clues[0].support[0].upper()}{clues[0].support[1:]}."
        rule = rules.IDENTIFIER_CONFLICT if is_open else rules.IDENTIFIER_MISMATCH
        yield Finding(rule, message, f"reported_{clue.kind}", right)


def _are_one_element(*compounds: Compound) -> bool:
    atoms = [elements_of(compound.formula or "") or () for compound in compounds]
    return all(atoms) and len({element for counts in atoms for element, _ in counts}) == 1


def _drawn(compound: Compound) -> str:
    """For compounds that their names do not tell apart."""
    smiles = compound.structure and compound.structure.smiles
    return f"{compound.name} ({smiles})" if compound.name and smiles else compound.label


def _is_other_isomer(clue: Clue, compound: Compound) -> bool:
    mine, theirs = compound.structure, clue.compound.structure
    if not mine or not theirs or mine.inchikey == theirs.inchikey:
        return False
    if clue.kind == "name":
        return mine.has_stereo and theirs.has_stereo and bool(names.geometry_marks(clue.text))
    return (mine.has_stereo and theirs.has_stereo) or mine.stereo_free != theirs.stereo_free


def _identifier(compound: Compound, kind: str) -> str | None:
    return getattr(compound if kind in ("name", "cas") else compound.structure, kind, None)


def faults(row: Identifiers, clues: list[Clue], compound: Compound) -> Iterator[Finding]:
    kinds = {clue.kind for clue in clues}
    if row.cas and not is_sound_cas(row.cas):
        yield _invalid_cas(row.cas, compound)
    for kind in [
        kind for kind in ("inchi", "smiles", "inchikey") if getattr(row, kind) and kind not in kinds
    ][:1]:
        message = f"The {LABELS[kind]} {getattr(row, kind)[:120]} cannot be read."
        yield Finding(rules.UNREADABLE_STRUCTURE, message, f"reported_{kind}", _identifier(compound, kind))
    stated = elements_of(row.formula)
    if stated and elements_of(compound.formula or "") not in (stated, None):
        message = f"The formula is given as {row.formula}, but {compound.label} is {compound.formula}."
        yield Finding(rules.FORMULA_MISMATCH, message, "reported_formula", compound.formula)
    if kinds <= {"name"} and row.name and not row.cas and (doubt := _doubt_about(row, compound)):
        message = f"The name {row.name} {doubt}; it was taken as {compound.label}."
        yield Finding(rules.AMBIGUOUS_NAME, f"{message} A CAS number or an alias settles it.")
    if compound.compound_id.startswith("name:"):
        yield _unknown(compound.label, row)
    if compound.doubt:
        yield Finding(rules.DOUBTFUL_STRUCTURE, f"The structure is in doubt: {compound.doubt}.")


def _invalid_cas(text: str, compound: Compound) -> Finding:
    cas = tidy_cas(text)
    message = f"The CAS number {text} " + ("fails its check digit." if cas else "is not shaped like one.")
    if compound.cas:
        return Finding(
            rules.INVALID_CAS,
            f"{message} That of {compound.label} is {compound.cas}.",
            "reported_cas",
            compound.cas,
        )
    near = (
        {slip for slip in one_slip_away(cas) if slip in handbook_names()}
        if cas and not compound.name
        else set()
    )
    if len(near) == 1 and (meant := lookup.numbered(*near)):
        message += f" One slip away is {meant.cas}, {meant.label}."
        return Finding(rules.INVALID_CAS, message, "compound_id", meant.compound_id)
    return Finding(rules.INVALID_CAS, message)


def _doubt_about(row: Identifiers, compound: Compound) -> str | None:
    """Why a name alone does not settle which compound is meant, if it does not."""
    if compound.structure is None:
        return None
    matches = lookup.named(row.name)
    for match in () if row.formula else matches[1:]:
        is_other = match.compound.structure and match.compound.skeleton != compound.skeleton
        if is_other and match.weight > 0.8 * matches[0].weight:
            return f"also fits {match.compound.label}"
    return "does not say which isomer is meant" if lookup.lacks_geometry(row.name, compound) else None


def _unknown(name: str, row: Identifiers) -> Finding:
    if unclear := lookup.unclear(name):
        return Finding(
            rules.AMBIGUOUS_NAME, f"The name {name} {unclear}. A CAS number or an alias settles it."
        )
    message = f"No compound is known as {name}."
    similar = similar_to(name)
    stated = elements_of(row.formula)
    if similar is None or (stated and similar.formula and elements_of(similar.formula) != stated):
        message += " A CAS number, a SMILES or an alias would identify it."
        java_may_help = not everyday.is_short(name) and name not in opsin.shipped_readings()
        hint = f" {opsin.WHAT_JAVA_ADDS}" if java_may_help and not opsin.version() else ""
        return Finding(rules.UNKNOWN_COMPOUND, message + hint)
    alias = f'"{name}" = "{similar.cas or similar.compound_id}"'
    message += f" Did you mean {similar.label}? If so, put {alias} under [aliases] in the configuration."
    return Finding(rules.UNKNOWN_COMPOUND, message, "compound_id", similar.compound_id)
