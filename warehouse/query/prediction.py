"""Answers a table of compounds and temperatures from a build."""

from collections.abc import Mapping
from functools import reduce

import pandas as pd

from schemas.tables.antoine import AntoineFits
from schemas.tables.compounds import Compounds
from schemas.tables.curation import ConsensusConstants
from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms.recommend.prediction import predict_pressures
from warehouse.query.subjects import resolve_subjects
from warehouse.store.connection import BuildTables

_NOT_HELD = "the compound is not in the warehouse"
_CURVE_TABLES = ("recommended_curves", "recommended_curve_bands", "recommended_constants")


def answer_queries(queries: pd.DataFrame, tables: BuildTables, aliases: Mapping[str, str]) -> pd.DataFrame:
    """One row for each of `read_queries`' rows."""
    queries = queries.reset_index(drop=True)
    resolved = resolve_subjects(queries, tables, aliases)
    held = resolved["compound_id"].where(resolved["is_held"])
    drawn = resolved[held.isna() & resolved["structure_doubt"].isna()].dropna(subset="smiles")
    estimated = _estimated_curves(drawn, tables)
    asked = queries.assign(
        compound_id=held.fillna(resolved["compound_id"]), phase=queries["phase"].fillna("liquid")
    )
    stored = [pd.concat([tables[name], *(part[name] for part in estimated)]) for name in _CURVE_TABLES]
    answers = predict_pressures(asked, *stored)

    is_estimated = held.isna() & asked["compound_id"].isin(stored[0]["compound_id"])
    notes = [
        queries["note"].fillna(answers["note"].mask(held.isna() & ~is_estimated, _NOT_HELD)),
        pd.Series(f"estimated from the structure, since {_NOT_HELD}", index=held.index).where(is_estimated),
        resolved["note"],
    ]
    answers["note"] = reduce(lambda one, other: (one + "; " + other).fillna(one).fillna(other), notes)
    asked["compound"] = queries[list(IDENTIFIER_COLUMNS)].bfill(axis=1).iloc[:, 0]
    asked["compound_id"] = asked["compound_id"].where(held.notna() | is_estimated)
    answers["resolved_name"] = resolved["name"]
    return asked[["source_row", "compound", "compound_id", "phase", "temperature_k"]].join(answers)


def _estimated_curves(structures: pd.DataFrame, tables: BuildTables) -> list[dict[str, pd.DataFrame]]:
    """The tables that a build would recommend for these structures, with no record of them."""
    if structures.empty or tables["estimate_calibrations"].empty:
        return []
    # These take seconds to import, and most files need none of them.
    from transforms.estimation.one_compound import estimate_compounds
    from transforms.methods.descriptors import describe_structures
    from transforms.recommend import recommend_from_estimates

    seed, compounds = (
        tables.build.manifest["seed"],
        Compounds.conform(structures.drop_duplicates("compound_id")),
    )
    own = {
        "compounds": compounds,
        "molecular_descriptors": describe_structures(compounds, seed),
        "consensus_constants": ConsensusConstants.conform(compounds),
        "antoine_fits": AntoineFits.blank(),
    }
    return [recommend_from_estimates(compounds, estimate_compounds(tables, own, seed))]
