"""Answers a table of compounds and temperatures from a build."""

from collections.abc import Mapping

import pandas as pd

from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.curation.prediction import predict_pressures
from transforms.identity import resolve


def answer_queries(
    queries: pd.DataFrame, tables: Mapping[str, pd.DataFrame], aliases: Mapping[str, str]
) -> pd.DataFrame:
    """One row for each of `read_queries`' rows."""
    queries = queries.reset_index(drop=True)
    resolved = resolve(queries, aliases)
    compound_ids = held_ids(queries, resolved["compound_id"], tables)
    asked = queries.assign(compound_id=compound_ids, phase=queries["phase"].fillna("liquid"))
    answers = predict_pressures(
        asked,
        tables["recommended_curves"],
        tables["recommended_curve_bands"],
        tables["recommended_constants"],
    )
    missing = "the compound is not in the warehouse"
    notes = queries["note"].fillna(answers["note"].mask(compound_ids.isna(), missing))
    answers["note"] = (notes + "; " + resolved["note"]).fillna(notes).fillna(resolved["note"])
    named = queries[list(IDENTIFIER_COLUMNS)].bfill(axis=1).iloc[:, 0]
    asked = asked.assign(compound=named)[["source_row", "compound", "compound_id", "phase", "temperature_k"]]
    return asked.join(answers)


def held_ids(rows: pd.DataFrame, resolved_ids: pd.Series, tables: Mapping[str, pd.DataFrame]) -> pd.Series:
    """Each row's compound in the build, or null. A name that only the build's own sources know is found too."""
    synonyms = tables["compound_synonyms"].query("kind in ('name', 'cas')")
    by_spelling = synonyms.assign(synonym=synonyms["synonym"].str.lower()).drop_duplicates("synonym")
    by_spelling = by_spelling.set_index("synonym")["compound_id"]
    spelled = rows["reported_cas"].fillna(rows["reported_name"]).str.strip().str.lower().map(by_spelling)
    # A structure that the build lacks must not borrow the curve of a namesake.
    without_structure = resolved_ids.str.startswith(("name:", "cas:"), na=False)
    held = resolved_ids.where(resolved_ids.isin(tables["compounds"]["compound_id"]))
    return held.fillna(spelled.astype("str").where(without_structure))
