"""A scorecard for each source, and where its acentric factors come from."""

from typing import Any

import pandas as pd

from schemas.vocabulary import VERDICTS
from warehouse.diff.rows import Tables, columns_of

_RECORD_TABLES = ("constants", "vapor_pressure_points", "vapor_pressure_correlations")
_CHECKED_PROPERTIES = ("tb", "tc", "pc", "vc", "vapor_pressure")
_MOST_SOURCES = 200
_MOST_FORMULAS = 3


def scorecards(tables: Tables) -> dict[str, Any]:
    return {
        "sources": _sources(tables),
        "checked_properties": _CHECKED_PROPERTIES,
        "omega_provenance": _omega_provenance(tables["acentric_provenance"]),
    }


def _sources(tables: Tables) -> list[dict[str, Any]]:
    pairs = pd.concat(
        [columns_of(tables, name, ["source_id", "compound_id"]).drop_duplicates() for name in _RECORD_TABLES]
    )
    compounds = pairs.groupby("source_id")["compound_id"].nunique().to_dict()
    still_open = (
        tables["anomalies"].query("state == 'open'")[["source_id", "severity"]].value_counts().to_dict()
    )
    deviations = tables["source_errors"].set_index(["source_id", "property"]).to_dict("index")
    largest = tables["sources"].nlargest(_MOST_SOURCES, "records_read").sort_values("source_id")
    return [
        source
        | {
            "compounds": compounds.get(source["source_id"], 0),
            "errors": still_open.get((source["source_id"], "error"), 0),
            "warnings": still_open.get((source["source_id"], "warning"), 0),
            "deviations": [deviations.get((source["source_id"], name)) for name in _CHECKED_PROPERTIES],
        }
        for source in largest.to_dict("records")
    ]


def _omega_provenance(verdicts: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {
            "source_id": source_id,
            "total": len(rows),
            "verdicts": {verdict: int((rows["verdict"] == verdict).sum()) for verdict in VERDICTS},
            "formulas": rows["formula"].value_counts().head(_MOST_FORMULAS).to_dict(),
        }
        for source_id, rows in verdicts.groupby("source_id")
    ]
