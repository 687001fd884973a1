"""The pipeline's stage: every law's counts, and an anomaly and a note for every offender."""

from collections.abc import Mapping

import pandas as pd

from schemas.records import Records
from schemas.tables.curation import Anomalies, AuditResults, CompoundNotes
from transforms.audit.laws import LAWS
from transforms.audit.published import Published

_SERIES = ["compound_id", "source_id", "dataset"]


def first_of_each_series(points: pd.DataFrame) -> pd.DataFrame:
    """Enough of the points for `first_records`, and to tell which compounds have any."""
    return points[["record_id", *_SERIES]].sort_values("record_id").drop_duplicates(_SERIES)


def records_behind(evidence: pd.DataFrame) -> pd.DataFrame:
    """All that the audit needs of `recommendation_evidence`."""
    return evidence.loc[evidence["source_id"].notna(), ["record_id", *_SERIES, "property", "weight"]]


def first_records(records: Records) -> pd.DataFrame:
    """One record of each kind, compound, source and series: those that an offender's anomaly may name."""
    frames = (frame.reindex(columns=["record_id", *_SERIES]) for frame in records.frames().values())
    return pd.concat(f.astype("str").sort_values("record_id").drop_duplicates(_SERIES) for f in frames)


def audit_published(tables: Mapping[str, pd.DataFrame], records: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Rows of `audit_results`, `anomalies` and `compound_notes`, from INPUT_TABLES and `first_records`."""
    published, results, anomalies = Published(tables), [], []
    for law in LAWS:
        cases = law.cases(published)
        bad = cases[cases["bad"]].sort_values("compound_id", kind="stable").drop_duplicates("compound_id")
        bad = bad[["compound_id", "property"]].assign(message=list(map(law.words, bad.to_dict("records"))))
        bad = _with_weightiest_record(bad.astype("str"), tables["recommendation_evidence"], records)
        anomalies.append(_closed_by(tables["decisions"], law.rule.flag(bad, bad["message"])))
        results.append(
            {
                "rule": law.rule.name,
                "law": law.rule.description,
                "cases": len(cases),
                "offenders": len(bad),
                "open_offenders": int((anomalies[-1]["state"] == "open").sum()),
            }
        )
    found = Anomalies.concat(anomalies)
    return {
        "audit_results": AuditResults.conform(pd.DataFrame(results)),
        "anomalies": found,
        "compound_notes": CompoundNotes.conform(found.assign(kind="audit", note=found["message"])),
    }


def _with_weightiest_record(bad: pd.DataFrame, evidence: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """An anomaly needs a record. That with the most weight in the offending value is where to look first."""
    own = records[records["compound_id"].isin(bad["compound_id"])]
    behind = evidence[evidence["compound_id"].isin(bad["compound_id"])].dropna(subset="source_id")
    series = behind[behind["record_id"].isna()].drop(columns="record_id").merge(own.dropna(subset="dataset"))
    candidates = pd.concat([behind.dropna(subset="record_id"), series, own.assign(weight=0.0)])
    candidates = bad.merge(candidates, on="compound_id", suffixes=("", "_behind"))
    candidates["is_relevant"] = candidates["property"] == candidates["property_behind"]
    order = {"is_relevant": False, "weight": False, "record_id": True}
    return candidates.sort_values(list(order), ascending=list(order.values())).drop_duplicates("compound_id")


def _closed_by(decisions: pd.DataFrame, anomalies: pd.DataFrame) -> pd.DataFrame:
    applied = decisions[decisions["state"] == "applied"]
    answers = applied[applied["rule"].isna() | applied["rule"].isin(anomalies["rule"])]
    is_closed = anomalies["record_id"].isin(answers["record_id"])
    return anomalies.assign(state=anomalies["state"].mask(is_closed, "closed"))
