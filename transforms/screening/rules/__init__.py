"""The anomaly rules, by the kind of record. `transforms.screening.stage` runs them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from schemas.frames import among
from schemas.tables.curation import Anomalies
from transforms.common.anomalies import Rule

# Their ratios of constants may lie far from an organic liquid's and still be right.
UNUSUAL_FAMILIES = ("inorganic", "organometallic", "salt", "unknown")


class Finding(NamedTuple):
    """What a rule says of one record. The last four are as in `Rule.flag`."""

    rule: Rule
    record: Mapping[str, Any]
    message: str
    field: str | None = None
    suggestion: float | str | None = None
    cause: str | None = None
    settled: bool = False


def flagged(findings: Iterable[Finding]) -> pd.DataFrame:
    by_rule: dict[Rule, list[Finding]] = {}
    for finding in findings:
        by_rule.setdefault(finding.rule, []).append(finding)
    return Anomalies.concat(
        rule.flag(
            pd.DataFrame([one.record for one in own], columns=["record_id", "compound_id", "source_id"]),
            [one.message for one in own],
            [one.field for one in own],
            [one.suggestion for one in own],
            [one.cause or one.record["record_id"] for one in own],
            [one.settled for one in own],
        )
        for rule, own in by_rule.items()
    )


def without_errors(records: pd.DataFrame, *found: pd.DataFrame) -> pd.DataFrame:
    """The records against which none of these anomalies is an error."""
    rejected = pd.concat([anomalies["record_id"][anomalies["severity"] == "error"] for anomalies in found])
    return records[~among(records["record_id"], rejected)].reset_index(drop=True)
