"""What became of the stewards' decisions in this build."""

from typing import ClassVar

from schemas.decisions import ACTIONS, STATES
from schemas.table import Table, column


class Decisions(Table):
    """The stewards' decisions and what this build made of them: one row per decision and record."""

    decision_id: str = column("The decision's id in the decisions file.")
    position: int = column("Its place in that file, from 1. A later decision overrides an earlier one.", ge=1)
    action: str = column("keep, reject, correct or reassign.", isin=ACTIONS)
    state: str = column(
        "applied; superseded by a later decision; undone; stale, because its record changed or vanished; "
        "or invalid, because it would give an impossible record.",
        isin=STATES,
    )
    note: str = column("Why it is not applied.", nullable=True)
    record_id: str = column("The record; null for a dataset that was not found as decided.", nullable=True)
    compound_id: str = column("The compound that the record was reported for.", nullable=True)
    source_id: str = column("The source, in `sources`.", nullable=True)
    dataset: str = column("The series of points, where the decision covers a whole one.", nullable=True)
    rule: str = column("The one rule that it answers; null where it answers all.", nullable=True)
    expected: str = column("What the steward saw, in SI units.", nullable=True)
    change: str = column("What the steward changed, in SI units.", nullable=True)
    author: str = column("Who decided.")
    decided_at: str = column("When, in ISO 8601.")
    reason: str = column("The steward's reason.")

    class Config:
        name = "decisions"
        metadata: ClassVar = {"order": ["position", "record_id"]}
