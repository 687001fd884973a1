"""Weighs a row's identifiers against each other and settles on one compound."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from transforms.chemistry.cas import cas_from_date, is_valid_cas, tidy_cas
from transforms.chemistry.formulas import elements_of
from transforms.chemistry.handbooks import handbook_boiling_point, handbook_names
from transforms.chemistry.structures import from_smiles, parse_smiles
from transforms.identity import disputes, lookup, rules
from transforms.identity.catalogue import Compound, is_cis_trans_mixture, registered
from transforms.identity.clues import (
    SPIN_ISOMER,
    Clue,
    cas_clue,
    classify,
    differ,
    is_sound_cas,
    structure_clues,
)
from transforms.identity.findings import disagreements, faults
from transforms.identity.rules import Finding
from transforms.identity.settled import Identifiers
from transforms.identity.systematic import spelled_out
from transforms.naming import everyday, names
from transforms.naming.everyday import with_plain_digits

# A name fits a compound unless another's claim to it is this many times stronger.
_OUTWEIGHED = 4
# Two tables that copy one boiling point differ by less than this, in K.
_SAME_BOILING_POINT_K = 2
_LIKE_SMILES = re.compile(r"[CNO]|C(?:[NOSFI]|Cl|Br)C?|\S*(?:CC|cc|[=#(\[]|[A-Za-z]1)\S*")


@dataclass(frozen=True)
class Resolution:
    """See `settled.COLUMN_TYPES` for `is_disputed` and `is_unvouched`."""

    compound: Compound | None
    findings: tuple[Finding, ...] = ()
    is_disputed: bool = False
    is_unvouched: bool = False
    is_name_smiles: bool = False


def resolve_row(row: Identifiers, aliases: Mapping[str, str], boiling_k: float | None = None) -> Resolution:
    """`aliases` maps name keys to identifiers. `boiling_k` is the row's own normal boiling point."""
    for text in row:
        if text and (target := aliases.get(names.key_of(text))):
            compound = resolve_row(classify(target), {}).compound
            return Resolution(compound and _completed(compound, Identifiers(name=row.name)))
    if not any(row):
        return Resolution(None)
    row = row._replace(name=with_plain_digits(row.name), formula=with_plain_digits(row.formula))
    typed = row.name
    row, repairs = _with_cas_restored(_sorted_out(row))
    if settled := _name_against_number(row, boiling_k):
        return replace(settled, findings=(*repairs, *settled.findings), is_disputed=True)
    clues = _clues(row, boiling_k)
    kinds = {clue.kind for clue in clues}
    is_unvouched = kinds == {"cas"} and bool(row.name) and not lookup.is_known(row.name)
    if is_unvouched and (detached := _formula_against_number(row, clues[0].compound)):
        return detached
    compound = _most_specific(clues) if clues else _unlisted(row)
    findings = [*repairs, *disagreements(clues, compound), *faults(row, clues, compound)]
    return Resolution(
        _completed(compound, row),
        tuple(findings),
        is_disputed=kinds == {"cas", "name"} and differ(*clues),
        is_unvouched=is_unvouched,
        is_name_smiles=bool(typed) and row.smiles == typed and not row.name,
    )


def _name_against_number(row: Identifiers, boiling_k: float | None) -> Resolution | None:
    """The outcome where a systematic name, the row's or else a handbook's, contradicts the CAS number."""
    cas = tidy_cas(row.cas) or ""
    listed = lookup.numbered(cas) if registered(cas) and not structure_clues(row) else None
    if listed is None:
        return None
    name = row.name
    if name:
        # Between two things that the registry knows, the ordinary vote decides.
        is_voted_on = name not in handbook_names().get(cas, []) and lookup.is_in_registry(name)
        verdict = None if is_voted_on else disputes.judge(name, cas, boiling_k)
    else:
        name, verdict = _handbooks_name(cas, boiling_k)
    spelled = spelled_out(name) if verdict else None
    if verdict is None or spelled is None or listed.structure is None:
        return None
    found = []
    compound = lookup.derived(name) if verdict.winner == "name" else listed
    clash = (
        f"The CAS number {cas} belongs to {listed.formula} ({listed.structure.smiles[:80]}), but "
        f"{'the name' if row.name else 'handbooks list it as'} {name}{'' if row.name else ', which'} "
        f"is {spelled.structure.formula} ({spelled.structure.smiles[:80]})"
    )
    if verdict.winner == "name" and compound:
        if not compound.name or (
            name in handbook_names().get(cas, []) and compound.cas not in handbook_names()
        ):
            # A handbook's name reads better than the registry's.
            compound = replace(compound, name=names.readable(name))
        message = f"{clash}. The name decides: {verdict.reason}."
        # Where no handbook uses the number otherwise, it still leads to the compound that they mean by it.
        is_others = disputes.is_confirmed(cas) or name not in handbook_names().get(cas, [])
        rule = (
            rules.IDENTIFIER_CONFLICT
            if is_others and lookup.is_in_registry(name)
            else rules.IDENTIFIER_MISMATCH
        )
        found = [
            Finding(rule, message, "reported_cas" if is_others else None, compound.cas if is_others else None)
        ]
    elif verdict.winner != "number":
        compound = listed
        message = f"{clash}. The row is filed under the number: {verdict.reason}."
        found = [Finding(rules.DOUBTFUL_STRUCTURE, message, "reported_name" if not listed.doubt else None)]
    elif verdict.is_by_boiling_point and row.name:
        message = f"{clash}. The number decides: {verdict.reason}."
        found = [Finding(rules.IDENTIFIER_MISMATCH, message, "reported_name")]
    compound = compound or listed
    others = faults(row, [Clue("cas", cas, compound)], replace(compound, doubt=None))
    return Resolution(_completed(compound, row._replace(cas="")), (*found, *others))


def _handbooks_name(cas: str, boiling_k: float | None) -> tuple[str, disputes.Verdict | None]:
    """A bare number follows the handbooks' name if the row boils like it, or the registry misfiles it."""
    name, verdict = disputes.handbook_dispute(cas) or ("", None)
    if verdict is None or verdict.winner is None:
        return name, verdict
    theirs = handbook_boiling_point(cas, name)
    if boiling_k and theirs and abs(boiling_k - theirs) <= _SAME_BOILING_POINT_K:
        return name, verdict
    own = disputes.judge(name, cas, boiling_k) if boiling_k else None
    is_decided = own is not None and own.is_by_boiling_point
    if not is_decided and disputes.is_misfiled(name, cas):
        return name, verdict
    return name, own if is_decided else disputes.Verdict(None, "it has no name or boiling point that decides")


def _formula_against_number(row: Identifiers, listed: Compound) -> Resolution | None:
    """With a name that nothing knows, a formula with other elements is as good a witness as the number."""
    stated, known = (
        {element for element, _ in elements_of(formula) or ()}
        for formula in (row.formula, listed.formula or "")
    )
    if not stated or not known or stated - {"H"} == known - {"H"}:
        return None
    message = (
        f"The CAS number {row.cas} belongs to {listed.label}, {listed.formula}, "
        f"but the row is {row.name}, {row.formula}."
    )
    bare = row._replace(cas="")
    return Resolution(
        _completed(_unlisted(bare), bare), (Finding(rules.IDENTIFIER_CONFLICT, message, "reported_cas"),)
    )


def _sorted_out(row: Identifiers) -> Identifiers:
    """Moves a CAS number, InChI, InChIKey or SMILES out of the name column."""
    found = Identifiers(smiles=row.name) if _is_smiles(row) else classify(row.name)
    if found.name or not row.name:
        return row
    return Identifiers(*(own or other for own, other in zip(row._replace(name=""), found, strict=True)))


def _is_smiles(row: Identifiers) -> bool:
    """CO and COS are formulas first, and capitals such as BBP are abbreviations."""
    text = row.name
    if row.cas or not _LIKE_SMILES.fullmatch(text) or parse_smiles(text) is None or everyday.meaning_of(text):
        return False
    is_formula = re.fullmatch(r"(?:[A-Z][a-z]?)+", text) and "CC" not in text and _is_known_formula(text)
    return not is_formula and from_smiles(text) is not None


def _is_known_formula(text: str) -> bool:
    known = [match.compound for match in lookup.named(text)]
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


def _clues(row: Identifiers, boiling_k: float | None) -> list[Clue]:
    """The clues, with the one that decides first."""
    clues = structure_clues(row)
    if row.cas and (clue := cas_clue(row.cas)):
        clues.append(clue)
    if row.name and (clue := _name_clue(row, clues)):
        clues = [
            replace(other, compound=clue.compound) if _is_redrawn(other, clue) else other for other in clues
        ]
        is_duel = len(clues) == 1 and clues[0].kind == "cas" and differ(clue, clues[0])
        clues = _duel(clue, clues[0], boiling_k) if is_duel else [*clues, clue]
    return sorted(clues, key=lambda clue: sum(differ(clue, other) for other in clues))


def _duel(name: Clue, number: Clue, boiling_k: float | None) -> list[Clue]:
    """The row's boiling point decides. Failing that the name does: digits slip more than words."""
    verdict = disputes.by_boiling_point(name.compound, number.compound, name.text, boiling_k)
    meaning = everyday.meaning_of(name.text)
    is_weak = isinstance(meaning, everyday.Meaning) and meaning.is_abbreviation
    winner, loser = (number, name) if (verdict.winner == "number" if verdict else is_weak) else (name, number)
    return [replace(winner, support=verdict.reason if verdict else None), loser]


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
    is_open = bool(lookup.isomers_called(row.name, best.compound))
    if others and best.compound.structure:
        drawn = (clue.compound.structure for clue in others if clue.compound.structure)
        is_same = best.is_derived and any(
            disputes.drawn_differently(best.compound.structure, s) for s in drawn
        )
        spelled = spelled_out(row.name)
        is_spelled = spelled and not spelled.is_open and spelled.structure.skeleton == best.compound.skeleton
        is_telling = (best.is_firm or is_spelled) and not is_open and not is_same
        return Clue("name", row.name, best.compound, best.is_derived) if is_telling else None
    if elements := elements_of(row.formula):
        best = next((m for m in matches if elements_of(m.compound.formula or "") == elements), best)
    return None if is_open and not others else Clue("name", row.name, best.compound)


def _most_specific(clues: list[Clue]) -> Compound:
    """The deciding clue's compound, made exact by the clues that agree with it."""
    chosen = clues[0]
    for clue in clues[1:]:
        if not differ(clue, chosen) and _refines(clue, chosen):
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
    if not row.name and (by_formula := lookup.named(text)) and not lookup.unclear(text):
        return by_formula[0].compound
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
