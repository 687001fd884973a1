"""What people look up about a compound, on top of its stored values and their evidence."""

from dataclasses import asdict

from duckdb import DuckDBPyConnection

from schemas.vocabulary import ROOM_TEMPERATURE_K
from warehouse.query.antoine import recommended_antoine
from warehouse.query.lookup import Row, describe_compound, has_table, select
from warehouse.query.saturation import at_temperature


def compound_profile(database: DuckDBPyConnection, compound_id: str) -> Row:
    """`describe_compound`, with the melting point, state at 25 °C and recommended Antoine constants."""
    return describe_compound(database, compound_id) | {
        "melting_point": _melting_point(database, compound_id),
        "at_25_c": asdict(at_temperature(database, compound_id, ROOM_TEMPERATURE_K, "stable")),
        "recommended_antoine": recommended_antoine(database, compound_id),
    }


def notes_by_compound(database: DuckDBPyConnection) -> str:
    """SQL for a table of compound_id and `notes`, which holds all of a compound's notes as one text."""
    if not has_table(database, "compound_notes"):
        return "(SELECT NULL::VARCHAR AS compound_id, NULL::VARCHAR AS notes)"
    return """(SELECT compound_id, string_agg(note, ' ' ORDER BY kind, note) AS notes
               FROM compound_notes GROUP BY compound_id)"""


def _melting_point(database: DuckDBPyConnection, compound_id: str) -> Row | None:
    """In the shape of an entry of `constants`, with the enthalpy of fusion."""
    query = "FROM recommended_constants WHERE compound_id = $id AND tm_k IS NOT NULL"
    reports = """SELECT source_id, value AS reported, origin FROM constants
                 WHERE compound_id = $id AND property IN ('tm', 'tt') AND status = 'accepted' ORDER BY ALL"""
    for row in select(database, query, id=compound_id):
        return {
            "property": "tm",
            "value": row["tm_k"],
            "uncertainty": row.get("tm_uncertainty_k"),
            "origin": row.get("tm_origin"),
            "hfus_j_mol": row.get("hfus_j_mol"),
            "evidence": select(database, reports, id=compound_id),
        }
    return None
