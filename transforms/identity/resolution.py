"""Weighs a row's identifiers against each other and settles on one compound."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from transforms.chemistry.cas import cas_from_date, is_valid_cas, one_slip_away, tidy_cas
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.identifier_tables import handbook_names
from transforms.chemistry.structures import from_smiles, parse_smiles
from transforms.identity import lookup, names, rules
from transforms.identity.catalogue import Compound, is_cis_trans_mixture, with_structure
from transforms.identity.clues import (
    LABELS,
    SPIN_ISOMER,
    Clue,
    Identifiers,
    cas_clue,
    classify,
    is_sound_cas,
    structure_clues,
)
from transforms.identity.rules import Finding
from transforms.identity.suggestions import similar_to

# A name fits a compound unless another's claim to it is this many times stronger.
_OUTWEIGHED = 4
_LIKE_SMILES = re.compile(r"[CNO]|C(?:[NOSFI]|Cl|Br)C?|\S*(?:CC|cc|[=#(\[]|[A-Za-z]1)\S*")


@dataclass(frozen=True)
class Resolution:
    compound: Compound | None
    findings: tuple[Finding, ...] = ()


def resolve_row(row: Identifiers, aliases: Mapping[str, str]) -> Resolution:
    """`aliases` maps name keys to identifiers. The result depends on nothing but the arguments."""
    for text in row:
        if text and (target := aliases.get(names.key_of(text))):
            compound = resolve_row(classify(target), {}).compound
            return Resolution(compound and _completed(compound, Identifiers(name=row.name)))
    if not any(row):
        return Resolution(None)
    row, repairs = _with_cas_restored(_sorted_out(row))
    clues = _clues(row)
    compound = _most_specific(clues) if clues else _unlisted(row)
    findings = [*repairs, *_disagreements(clues, compound), *_faults(row, clues, compound)]
    return Resolution(_completed(compound, row), tuple(findings))


def _sorted_out(row: Identifiers) -> Identifiers:
    """Moves a CAS number, InChI, InChIKey or SMILES out of the name column."""
    found = Identifiers(smiles=row.name) if _is_smiles(row) else classify(row.name)
    if found.name or not row.name:
        return row
    return Identifiers(*(own or other for own, other in zip(row._replace(name=""), found, strict=True)))


def _is_smiles(row: Identifiers) -> bool:
    """CO and COS are formulas first, and capitals such as BBP are abbreviations."""
    text = row.name
    if row.cas or not _LIKE_SMILES.fullmatch(text) or parse_smiles(text) is None:
        return False
    is_formula = re.fullmatch(r"(?:[A-Z][a-z]?)+", text) and "CC" not in text and _is_known_formula(text)
    return not is_formula and from_smiles(text) is not None


def _is_known_formula(text: str) -> bool:
    known = [*(match.compound for match in lookup.named(text)), *lookup.with_formula(text)]
    return len(text) > 1 and any(elements_of(c.formula or "") == elements_of(text) for c in known)


def _with_cas_restored(row: Identifiers) -> tuple[Identifiers, list[Finding]]:
    """Undoes a spreadsheet's reading of a CAS number as a date, if just one number can have been meant."""
    field = "cas" if row.cas else "name"
    text = getattr(row, field)
    numbers = cas_from_date(text)
    if len(numbers) > 1:
        named = {match.compound.cas for match in lookup.named(row.name)}
        numbers = [cas for cas in numbers if cas in named] or list(filter(lookup.numbered, numbers))
    if len(numbers) != 1:
        return row, []
    message = (
        f"The date {text} is the CAS number {numbers[0]} as a spreadsheet changes it, and was read as that."
    )
    restored = row._replace(**{field: ""})._replace(cas=numbers[0])
    return restored, [Finding(rules.CAS_AS_DATE, message, "reported_cas", numbers[0])]


def _clues(row: Identifiers) -> list[Clue]:
    """The clues, with the one that decides first."""
    clues = structure_clues(row)
    if row.cas and (clue := cas_clue(row.cas)):
        clues.append(clue)
    if row.name and (clue := _name_clue(row, clues)):
        clues = [
            replace(other, compound=clue.compound) if _is_redrawn(other, clue) else other for other in clues
        ]
        # Against a lone CAS number a firm name wins: a slip in digits is likelier than one in words.
        clues.insert(
            0 if len(clues) == 1 and clues[0].kind == "cas" and _differ(clue, clues[0]) else len(clues), clue
        )
    return sorted(clues, key=lambda clue: sum(_differ(clue, other) for other in clues))


def _is_redrawn(clue: Clue, name: Clue) -> bool:
    """Whether a structure is the named metal compound, with its bonds and charges drawn another way."""
    drawn, listed = clue.compound.structure, name.compound.structure
    if clue.compound.entries or not drawn or not listed or "." not in drawn.smiles + listed.smiles:
        return False
    return elements_of(drawn.formula) is not None and elements_of(drawn.formula) == elements_of(
        listed.formula
    )


def _name_clue(row: Identifiers, others: list[Clue]) -> Clue | None:
    matches = lookup.named(row.name)
    if SPIN_ISOMER.fullmatch(row.cas):
        matches = tuple(match for match in matches if not match.compound.structure)
    if not matches:
        return None
    for clue in others:
        fitting = [match for match in matches if match.compound.skeleton == clue.compound.skeleton]
        if fitting and fitting[0].weight * _OUTWEIGHED > matches[0].weight:
            same = (match for match in fitting if match.compound.compound_id == clue.compound.compound_id)
            return Clue("name", row.name, next(same, fitting[0]).compound)
    best = matches[0]
    if others and best.compound.structure:
        is_telling = best.is_firm and not lookup.lacks_locants(row.name, best.compound)
        return Clue("name", row.name, best.compound, best.is_derived) if is_telling else None
    if elements := elements_of(row.formula):
        best = next((m for m in matches if elements_of(m.compound.formula or "") == elements), best)
    return Clue("name", row.name, best.compound)


def _differ(first: Clue, second: Clue) -> bool:
    """Whether two clues are known to be different molecules, stereochemistry and isotopes aside."""
    skeletons = [_known_skeleton(clue) for clue in (first, second)]
    return all(skeletons) and skeletons[0] != skeletons[1]


def _known_skeleton(clue: Clue) -> str | None:
    if clue.compound.structure:
        return clue.compound.skeleton
    return clue.text[:14] if clue.kind == "inchikey" else None


def _most_specific(clues: list[Clue]) -> Compound:
    """The deciding clue's compound, made exact by the clues that agree with it."""
    chosen = clues[0]
    for clue in clues[1:]:
        if not _differ(clue, chosen) and _refines(clue, chosen):
            structure = clue.compound.structure or chosen.compound.structure
            formula = clue.compound.formula or chosen.compound.formula
            chosen = replace(clue, compound=replace(clue.compound, structure=structure, formula=formula))
    return chosen.compound


def _refines(clue: Clue, chosen: Clue) -> bool:
    mine, theirs = chosen.compound.structure, clue.compound.structure
    is_listed = bool(chosen.compound.name)
    if mine is None:
        return not is_listed and bool(clue.compound.name)
    if theirs is None:
        # Handbooks list the compound without a structure, and its rows must meet theirs.
        return not is_listed and clue.kind != "inchikey"
    if mine.stereo_free != theirs.stereo_free or (chosen.kind == "cas" and clue.kind == "name"):
        return False
    if not mine.has_stereo or mine.inchikey == theirs.inchikey:
        return clue.compound.compound_id != chosen.compound.compound_id or not is_listed
    return not is_listed and not theirs.has_stereo and not is_cis_trans_mixture(theirs)


def _unlisted(row: Identifiers) -> Compound:
    """The compound for a row whose identifiers no table knows."""
    if row.cas and (is_sound_cas(row.cas) or not row.name):
        return Compound(f"cas:{tidy_cas(row.cas) or row.cas}")
    text = row.name or row.inchi or row.smiles or row.inchikey or row.formula
    by_formula = lookup.with_formula(text)
    if len(by_formula) == 1:
        return by_formula[0]
    return Compound(f"name:{names.key_of(text) or text}", text)


def _completed(compound: Compound, row: Identifiers) -> Compound:
    """Fills in from the row what no table says about the compound."""
    cas = tidy_cas(row.cas)
    is_own_cas = (
        cas is not None and is_valid_cas(cas) and cas not in handbook_names() and not compound.entries
    )
    return replace(
        compound,
        name=compound.name or row.name or None,
        cas=compound.cas or (cas if is_own_cas else None),
        formula=compound.formula or (row.formula if elements_of(row.formula) else None),
    )


def _disagreements(clues: list[Clue], compound: Compound) -> Iterator[Finding]:
    """At most one finding, about the first clue that was overruled."""
    outvoted = [clue for clue in clues[1:] if _differ(clue, clues[0])]
    other_isomers = [clue for clue in clues[1:] if _is_other_isomer(clue, compound)]
    for clue in (outvoted or other_isomers)[:1]:
        agreeing = len(clues) - len(outvoted)
        # A name that contradicts a structure is more often the name tables' fault than the row's.
        is_open = (
            bool(outvoted) and agreeing <= len(outvoted) and clue.kind != "name" and not clues[0].is_derived
        )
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
        rule = rules.IDENTIFIER_CONFLICT if is_open else rules.IDENTIFIER_MISMATCH
        yield Finding(rule, message, f"reported_{clue.kind}", right)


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


def _faults(row: Identifiers, clues: list[Clue], compound: Compound) -> Iterator[Finding]:
    kinds = {clue.kind for clue in clues}
    if row.cas and not is_sound_cas(row.cas):
        yield _invalid_cas(row.cas, compound)
    for kind in [
        kind for kind in ("inchi", "smiles", "inchikey") if getattr(row, kind) and kind not in kinds
    ][:1]:
        message = f"The {LABELS[kind]} {getattr(row, kind)[:120]} cannot be read."
        yield Finding(rules.UNREADABLE_STRUCTURE, message, f"reported_{kind}", _identifier(compound, kind))
    stated, known = elements_of(row.formula), elements_of(compound.formula or "")
    if stated and known and stated != known:
        message = f"The formula is given as {row.formula}, but {compound.label} is {compound.formula}."
        yield Finding(rules.FORMULA_MISMATCH, message, "reported_formula", compound.formula)
    if kinds <= {"name"} and row.name and not row.cas and (doubt := _doubt_about(row, compound)):
        message = f"The name {row.name} {doubt}; it was taken as {compound.label}."
        yield Finding(rules.AMBIGUOUS_NAME, f"{message} A CAS number or an alias settles it.")
    if compound.compound_id.startswith("name:"):
        yield _unknown(compound.label, row)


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
    drawn = from_smiles(row.name) if _LIKE_SMILES.fullmatch(row.name) else None
    if drawn and drawn.skeleton != compound.skeleton:
        return f"is also the SMILES of {with_structure(drawn).label}"
    matches = lookup.named(row.name)
    for match in () if row.formula else matches[1:]:
        is_other = match.compound.structure and match.compound.skeleton != compound.skeleton
        if is_other and match.weight > 0.8 * matches[0].weight:
            return f"also fits {match.compound.label}"
    is_open = lookup.lacks_locants(row.name, compound) or lookup.lacks_geometry(row.name, compound)
    return "does not say which isomer is meant" if is_open else None


def _unknown(name: str, row: Identifiers) -> Finding:
    message = f"No compound is known as {name}."
    similar = similar_to(name)
    stated = elements_of(row.formula)
    if similar is None or (stated and similar.formula and elements_of(similar.formula) != stated):
        return Finding(
            rules.UNKNOWN_COMPOUND, f"{message} A CAS number, a SMILES or an alias would identify it."
        )
    alias = f'"{name}" = "{similar.cas or similar.compound_id}"'
    message += f" Did you mean {similar.label}? If so, put {alias} under [aliases] in the configuration."
    return Finding(rules.UNKNOWN_COMPOUND, message, "compound_id", similar.compound_id)
