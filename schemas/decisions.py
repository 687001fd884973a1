"""A steward's decision, as the decisions file holds it. The format is in docs/review.md."""

import hashlib
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, StringConstraints, model_validator

FORMAT_VERSION = 1
ACTIONS = ("keep", "reject", "correct", "reassign", "undo")
STATES = ("applied", "superseded", "undone", "stale", "invalid")

IDENTITY_FIELDS = (
    "compound_id",
    "reported_name",
    "reported_cas",
    "reported_inchi",
    "reported_inchikey",
    "reported_smiles",
    "reported_formula",
)
# What a decision may change besides the identity, by kind of record.
VALUE_FIELDS = {
    "points": ("pressure_pa", "temperature_k", "pressure_uncertainty_pa", "phase", "origin"),
    "correlations": (
        *("a", "b", "c", "d", "e", "f", "t0_k", "tc_k", "pc_pa", "t_min_k", "t_max_k"),
        *("equation", "phase", "origin"),
    ),
    "constants": ("value", "uncertainty", "property", "origin"),
}
TEXT_FIELDS = (*IDENTITY_FIELDS, "phase", "equation", "property", "origin")
# What a decision notes of its record, so that a person can recognise it.
EXPECTED_FIELDS = {
    "points": ("dataset", "temperature_k", "pressure_pa"),
    "correlations": ("equation", "a", "b", "c"),
    "constants": ("property", "value"),
}

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Value = FiniteFloat | str


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Change(_Entry):
    """New values by column: given outright, or as a factor or an offset on the reported value."""

    set: dict[str, Value] = {}
    scale: dict[str, FiniteFloat] = {}
    shift: dict[str, FiniteFloat] = {}

    def changed_fields(self) -> list[str]:
        return list(dict.fromkeys([*self.set, *self.scale, *self.shift]))

    def change_text(self) -> str | None:
        parts = [f"{name} = {value_text(value)}" for name, value in self.set.items()]
        parts += [f"{name} × {value_text(value)}" for name, value in self.scale.items()]
        parts += [f"{name} {value:+.10g}" for name, value in self.shift.items()]
        return ", ".join(parts) or None


class RecordTarget(Change):
    """One record. `expected` must match what is reported; the rest is for people and for explanations."""

    id: Text
    source: str | None = None
    compound: str | None = None
    compound_id: str | None = None
    expected: dict[str, Value] = {}

    def expected_text(self) -> str | None:
        return ", ".join(f"{name} = {value_text(value)}" for name, value in self.expected.items()) or None


class DatasetTarget(Change):
    """One series of points, as long as it consists of the records that `fingerprint` stands for."""

    name: str
    source: Text
    compound: str | None = None
    compound_id: Text
    phase: Literal["liquid", "solid"] = "liquid"
    points: int | None = None
    fingerprint: str | None = None

    def expected_text(self) -> str:
        return f"{self.phase} series" + ("" if self.points is None else f" of {self.points} points")


Target = RecordTarget | DatasetTarget


class Decision(_Entry):
    """With `rule`, it answers that rule's anomalies only, and any other error still rejects the record."""

    id: str = ""
    action: Literal["keep", "reject", "correct", "reassign", "undo"]
    author: Text
    time: datetime | date
    reason: Text
    rule: str | None = None
    undoes: str | None = None
    record: list[RecordTarget] = Field(default_factory=list)
    dataset: DatasetTarget | None = None

    def targets(self) -> list[Target]:
        return [*self.record, *([self.dataset] if self.dataset else [])]

    def identified(self) -> "Decision":
        """The decision with an id; one that has none gets a hash of its content."""
        if self.id:
            return self
        content = self.model_dump_json(exclude_defaults=True)
        return self.model_copy(update={"id": hashlib.sha256(content.encode()).hexdigest()[:10]})

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.action == "undo":
            if not self.undoes or self.targets():
                raise ValueError("an undo names a decision's id in `undoes`, and no record or dataset")
            return self
        if self.undoes:
            raise ValueError("only an undo has `undoes`")
        if bool(self.record) == bool(self.dataset):
            raise ValueError("give either [[decision.record]] entries or one [decision.dataset]")
        if len({target.id for target in self.record}) < len(self.record):
            raise ValueError("a record is listed twice")
        for target in self.targets():
            _check_change(self.action, target)
        return self


def _check_change(action: str, change: Change) -> None:
    fields = change.changed_fields()
    known = {*IDENTITY_FIELDS, *(name for names in VALUE_FIELDS.values() for name in names)}
    if action in ("keep", "reject") and fields:
        raise ValueError(f"'{action}' changes no values; use 'correct'")
    if action == "correct" and not fields:
        raise ValueError("a correction needs `set`, `scale` or `shift`")
    if action == "reassign" and "compound_id" not in change.set:
        raise ValueError('a reassignment needs set = { compound_id = "..." }')
    for name in fields:
        if name not in known:
            raise ValueError(f"'{name}' cannot be corrected; choose from {', '.join(sorted(known))}")
        if name in change.set and (name in change.scale or name in change.shift):
            raise ValueError(f"'{name}' is both set and scaled or shifted")
        if (name in TEXT_FIELDS) != isinstance(change.set.get(name), str):
            raise ValueError(f"'{name}' takes {'text' if name in TEXT_FIELDS else 'a number'}")


def value_text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def series_fingerprint(record_ids: Iterable[str]) -> str:
    """Stored in decisions, and repeated in SQL by the `datasets` view, so this must never change."""
    return hashlib.sha256(",".join(sorted(record_ids)).encode()).hexdigest()[:16]


def undone_by(decisions: Iterable[Decision]) -> dict[str, Decision]:
    """The undo of each undone decision, by the latter's id."""
    return {decision.undoes: decision for decision in decisions if decision.undoes}


def reassignment_targets(decisions: Sequence[Decision]) -> list[str]:
    """The compounds that records are moved to, which a build must list even if no source does."""
    undone = undone_by(decisions)
    standing = (
        target for decision in decisions if decision.id not in undone for target in decision.targets()
    )
    return sorted({str(target.set["compound_id"]) for target in standing if "compound_id" in target.set})
