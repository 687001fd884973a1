"""What people look up about a compound, on top of its stored values and their evidence."""

from dataclasses import asdict, replace

from duckdb import DuckDBPyConnection

from schemas.vocabulary import ROOM_TEMPERATURE_K
from warehouse.query.antoine import recommended_antoine
from warehouse.query.lookup import Row, describe_compound, has_table, select
from warehouse.query.saturation import at_temperature

_WEIGHED = """SELECT * EXCLUDE (compound_id, name, property, recommended) FROM why_chosen
              WHERE compound_id = $id AND property = $name ORDER BY weight DESC, source_id, description"""
# A warehouse of the first release has a melting point, and no evidence for it but the sources' own values.
_REPORTED = """SELECT source_id, value AS reported, origin FROM constants
               WHERE compound_id = $id AND property IN ($name, 'tt') AND status = 'accepted' ORDER BY ALL"""


def compound_profile(database: DuckDBPyConnection, compound_id: str) -> Row:
    """`describe_compound`, with melting, the state at 25 °C and the recommended Antoine constants."""
    compound = describe_compound(database, compound_id)
    room = at_temperature(database, compound_id, ROOM_TEMPERATURE_K, "stable")
    room = replace(room, compound_notes=tuple(row["note"] for row in compound["notes"]))
    return compound | {
        "melting_point": _melting(database, compound_id, "tm", "k"),
        "enthalpy_of_fusion": _melting(database, compound_id, "hfus", "j_mol"),
        "at_25_c": asdict(room),
        "recommended_antoine": recommended_antoine(database, compound_id),
    }


def notes_by_compound(database: DuckDBPyConnection) -> str:
    """SQL for a table of compound_id and `notes`, which holds all of a compound's notes as one text."""
    if not has_table(database, "compound_notes"):
        return "(SELECT NULL::VARCHAR AS compound_id, NULL::VARCHAR AS notes)"
    return """(SELECT compound_id, string_agg(note, ' ' ORDER BY kind, note) AS notes
               FROM compound_notes GROUP BY compound_id)"""


def _melting(database: DuckDBPyConnection, compound_id: str, name: str, unit: str) -> Row | None:
    """tm or hfus, in the shape of an entry of `constants`."""
    rows = select(database, "FROM recommended_constants WHERE compound_id = $id", id=compound_id)
    if not rows or (value := rows[0].get(f"{name}_{unit}")) is None:
        return None
    origin = rows[0].get(f"{name}_origin")
    return {
        "property": name,
        "value": value,
        "uncertainty": rows[0].get(f"{name}_uncertainty_{unit}"),
        "origin": origin,
        "evidence": select(database, _WEIGHED if origin else _REPORTED, id=compound_id, name=name),
    }
