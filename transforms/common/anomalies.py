"""How a rule is defined and how it reports. Defining a `Rule` registers it."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.tables.curation import Anomalies

RULES: dict[str, "Rule"] = {}


def short_hashes(texts: Iterable[str]) -> list[str]:
    """Stable 16-digit ids. Stored decisions refer to them, so this must never change."""
    return [hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest() for text in texts]


def anomaly_ids(rules: Iterable[str], record_ids: Iterable[str]) -> list[str]:
    return short_hashes(f"{rule}|{record_id}" for rule, record_id in zip(rules, record_ids, strict=True))


@dataclass(frozen=True)
class Rule:
    name: str
    severity: str
    description: str

    def __post_init__(self) -> None:
        RULES[self.name] = self

    def flag(
        self,
        records: pd.DataFrame,
        messages: Iterable[str] | str,
        field: Iterable[str | None] | str | None = None,
        suggestions: Iterable[float | str | None] | None = None,
        causes: Iterable[str] | None = None,
        settled: Iterable[bool] | None = None,
    ) -> pd.DataFrame:
        """One anomaly per row of `records`; the other arguments go with those rows by position.

        Rows with the same text in `causes` form one item for the steward. A finding that is `settled` leaves
        nothing to weigh: such a warning is only information, and a source's errors of this rule are one item.
        """
        if records.empty:
            return Anomalies.blank()
        ids = records["record_id"].tolist()
        found = records[["record_id", "compound_id", "source_id"]].assign(
            anomaly_id=anomaly_ids([self.name] * len(ids), ids),
            cause_id=short_hashes(f"{self.name}|{cause}" for cause in (ids if causes is None else causes)),
            rule=self.name,
            severity=self.severity,
            state="open",
            message=messages if isinstance(messages, str) else list(messages),
            suggested_field=field if field is None or isinstance(field, str) else list(field),
            suggested_value=None if suggestions is None else [_as_text(value) for value in suggestions],
        )
        if settled is not None:
            is_settled = np.array(list(settled), dtype=bool) & found["suggested_value"].isna().to_numpy()
            if self.severity == "error":
                shared = short_hashes(f"{self.name}|{source}" for source in found["source_id"])
                found["cause_id"] = np.where(is_settled, shared, found["cause_id"])
            else:
                found["severity"] = np.where(is_settled, "info", self.severity)
        found["suggested_field"] = found["suggested_field"].where(found["suggested_value"].notna())
        return Anomalies.conform(found)


def _as_text(value: float | str | None) -> str | None:
    if pd.isna(value):
        return None
    return value if isinstance(value, str) else f"{value:.10g}"
