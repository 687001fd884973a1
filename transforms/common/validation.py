"""Validation against the pandera models, and the account of every record read."""

import json
from collections.abc import Sequence

import pandas as pd

from schemas.records import RECORD_MODELS, Records, Source
from schemas.tables.records import Quarantine, Sources
from schemas.vocabulary import EQUATION_COEFFICIENTS, STATUSES

_PLAIN_CHECKS = {
    "greater_than": "is not above zero",
    "greater_than_or_equal_to": "is negative",
    "less_than": "is impossibly large",
    "in_range": "is not a finite number",
    "isin": "is not a known term",
}


def validate(records: Records) -> tuple[Records, pd.DataFrame]:
    """The records that pass, and the rest as rows of `quarantine`."""
    passed, failed = [], []
    for kind, frame in records.frames().items():
        frame = frame.reset_index(drop=True)
        reasons = failure_reasons(kind, frame)
        passed.append(frame.drop(index=reasons.index).reset_index(drop=True) if len(reasons) else frame)
        failed.append(frame.loc[reasons.index].assign(reason=reasons))
    return Records(*passed), Quarantine.concat(failed)


def failure_reasons(kind: str, frame: pd.DataFrame) -> pd.Series:
    """Why each invalid record is invalid, by its index in `frame`."""
    found = _missing_coefficients(frame) if kind == "correlations" else []
    if not RECORD_MODELS[kind].is_plainly_valid(frame):
        found += _failure_cases(kind, frame)
    reasons: dict[int, set[str]] = {}
    for index, reason in found:
        reasons.setdefault(index, set()).add(reason)
    return pd.Series({index: "; ".join(sorted(texts)) for index, texts in reasons.items()}, dtype="str")


def _failure_cases(kind: str, frame: pd.DataFrame) -> list[tuple[int, str]]:
    from pandera.errors import SchemaErrors

    try:
        RECORD_MODELS[kind].validate(frame, lazy=True)
    except SchemaErrors as errors:
        if errors.failure_cases["index"].isna().any():
            raise
        return [
            (int(case["index"]), _reason(case["column"], case["check"], case["failure_case"]))
            for case in errors.failure_cases.to_dict("records")
        ]
    return []


def _reason(column: str, check: str, value: object) -> str:
    if check == "not_nullable":
        return "the row names no compound" if column == "compound_id" else f"{column} is missing"
    shown = f"{value:.6g}" if isinstance(value, float) else repr(value)
    return f"{column} {shown} {_PLAIN_CHECKS.get(check.partition('(')[0], f'fails {check}')}"


def _missing_coefficients(correlations: pd.DataFrame) -> list[tuple[int, str]]:
    return [
        (index, f"{name} is missing")
        for equation, names in EQUATION_COEFFICIENTS.items()
        for name in names
        for index in correlations.index[(correlations["equation"] == equation) & correlations[name].isna()]
    ]


def whole_quarantine(sources: Sequence[Source], invalid: pd.DataFrame) -> pd.DataFrame:
    """The rows that the readers could not parse, with those that failed validation."""
    unparsed = (source.quarantine.assign(source_id=source.source_id) for source in sources)
    return Quarantine.concat([*unparsed, invalid])


def account_for(sources: Sequence[Source], records: Records, quarantine: pd.DataFrame) -> pd.DataFrame:
    """The `sources` table. Raises if any record read is not accepted, rejected or quarantined."""
    by_status = records.stacked("source_id", "status").value_counts().to_dict()
    quarantined = quarantine["source_id"].value_counts().to_dict()
    rows = []
    for source in sources:
        counts = {f"records_{status}": by_status.get((source.source_id, status), 0) for status in STATUSES}
        counts["records_quarantined"] = quarantined.get(source.source_id, 0)
        if sum(counts.values()) != source.records_read:
            raise RuntimeError(f"{source.source_id}: {source.records_read} records were read, but {counts}")
        skipped = json.dumps(source.skipped, sort_keys=True, ensure_ascii=False) if source.skipped else None
        rows.append({**vars(source), **counts, "skipped": skipped})
    described = [{name: row[name] for name in Sources.column_types()} for row in rows]
    return Sources.conform(pd.DataFrame(described))
