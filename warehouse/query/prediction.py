"""Answers a table of compounds and temperatures from a build."""

from collections.abc import Mapping
from functools import reduce

import pandas as pd

from schemas.frames import among
from schemas.records import Records
from schemas.tables import published_tables
from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.recommend.prediction import joined_notes, predict_pressures
from warehouse.query.subjects import resolve_subjects
from warehouse.store.connection import BuildTables

_NOT_HELD = "the compound is not in the warehouse"
_CURVE_TABLES = ("recommended_curves", "recommended_curve_bands", "recommended_constants", "compound_notes")


def answer_queries(
    queries: pd.DataFrame, tables: BuildTables, aliases: Mapping[str, str], phase: str = "liquid"
) -> pd.DataFrame:
    """One row for each of `read_queries`' rows. `phase` is that of the rows which name none."""
    queries = queries.reset_index(drop=True)
    resolved = resolve_subjects(queries, tables, aliases)
    held = resolved["compound_id"].where(resolved["is_held"])
    drawn = resolved[held.isna() & resolved["structure_doubt"].isna()].dropna(subset="smiles")
    asked = queries.assign(
        compound_id=held.fillna(resolved["compound_id"]), phase=queries["phase"].fillna(phase)
    )
    stored = {name: tables.of(name, held.dropna()) for name in _CURVE_TABLES}
    if len(drawn):
        estimated = _estimated_curves(drawn, tables)
        stored = {name: published_tables()[name].concat([stored[name], estimated[name]]) for name in stored}
    answers = predict_pressures(asked, stored)
    asked["phase"] = answers.pop("phase").where(answers["pressure_pa"].notna(), asked["phase"])

    is_estimated = held.isna() & among(asked["compound_id"], stored["recommended_curves"]["compound_id"])
    notes = [
        queries["note"].fillna(answers["note"].mask(held.isna() & ~is_estimated, _NOT_HELD)),
        pd.Series(f"estimated from the structure, since {_NOT_HELD}", index=held.index).where(is_estimated),
        resolved["note"],
    ]
    answers["note"] = joined_notes(*notes)
    asked["compound"] = reduce(pd.Series.fillna, (queries[name] for name in IDENTIFIER_COLUMNS))
    asked["compound_id"] = asked["compound_id"].where(held.notna() | is_estimated)
    answers["resolved_name"] = resolved["name"]
    return asked[["source_row", "compound", "compound_id", "phase", "temperature_k"]].join(answers)


def _estimated_curves(structures: pd.DataFrame, tables: BuildTables) -> dict[str, pd.DataFrame]:
    """The tables that a build would recommend for these structures, with no record of them."""
    # This takes a second to import, and most files do not need it.
    from warehouse.query.anew import estimate_anew

    return estimate_anew(structures.drop_duplicates("compound_id"), Records(), tables)
