"""Finding a compound and what a build says about it. `show` must answer at once, so no pandas here."""

from typing import Any

from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from schemas.vocabulary import RECOMMENDED_COLUMNS, SEVERITIES
from transforms.naming import everyday
from warehouse.query.names import find_compounds

Row = dict[str, Any]

SEVERITY_RANK = f"list_position({list(SEVERITIES)}, severity)"
_LEAST_SIMILARITY = 0.75
_MOST_CANDIDATES = 8


def select(database: DuckDBPyConnection, query: str, **parameters: Any) -> list[Row]:
    result = database.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def find_compound(database: DuckDBPyConnection, text: str) -> str | None:
    """The id of the one compound that the text means, or None. `find_compounds` takes many texts at once."""
    return find_compounds(database, [text])[text]


def require_compound(database: DuckDBPyConnection, text: str) -> str:
    if found := find_compound(database, text):
        return found
    text = text.encode(errors="replace").decode()
    raise InputError(f"'{text}' names no single compound in this warehouse{why_not_found(database, text)}")


def why_not_found(database: DuckDBPyConnection, text: str) -> str:
    """The end of a sentence that says what the text could mean; empty if nothing comes near."""
    meaning = everyday.meaning_of(text)
    if isinstance(meaning, everyday.Unclear):
        return f": it {meaning}"
    if meaning:
        return f": it is {meaning.name} ({meaning.cas}), of which the warehouse has no record"
    query = r"""
        SELECT name FROM compounds
        LEFT JOIN (SELECT compound_id, count(*) AS n FROM constants GROUP BY 1) USING (compound_id)
        WHERE formula = trim($text)
           OR regexp_replace(lower(name), '^(\d+(,\d+)*|[omp]|cis|trans)-', '') = lower(trim($text))
        ORDER BY n DESC NULLS LAST, name
    """
    isomers = [row["name"] for row in select(database, query, text=text)]
    if len(isomers) > 1:
        more = f"; and {len(isomers) - _MOST_CANDIDATES} more" if len(isomers) > _MOST_CANDIDATES else ""
        return f": it {everyday.Unclear(False, tuple(isomers[:_MOST_CANDIDATES]))}{more}"
    near = [row["name"] for row in similar_compounds(database, text, 5)]
    return f"; did you mean: {'; '.join(near)}?" if near else ""


def similar_compounds(database: DuckDBPyConnection, text: str, limit: int) -> list[Row]:
    """Those with that formula or with a name that resembles or contains `text`, likeliest first."""
    query = """
        WITH named AS (
            SELECT compound_id, lower(synonym) AS spelling FROM compound_synonyms
            WHERE kind IN ('name', 'cas')
        ), alike AS (
            SELECT compound_id, spelling, contains(spelling, $text) AS within FROM named
            WHERE contains(spelling, $text) OR jaro_similarity(spelling, $text) > $least
        ), scored AS (
            SELECT compound_id, spelling,
                CASE WHEN within THEN 0.6 + 0.4 * length($text) / length(spelling)
                ELSE 1 - damerau_levenshtein(spelling, $text) / greatest(length(spelling), length($text))
                END AS score
            FROM alike
            UNION ALL SELECT compound_id, formula, 1 FROM compounds WHERE lower(formula) = $text
        )
        SELECT compound_id, name, cas, formula, family, arg_max(spelling, score) AS matched
        FROM scored JOIN compounds USING (compound_id)
        WHERE score >= 0.6 GROUP BY compound_id, name, cas, formula, family
        ORDER BY max(score) DESC, length(name), name LIMIT $limit
    """
    wanted = text.strip().lower()[:200]
    return select(database, query, text=wanted, limit=limit, least=_LEAST_SIMILARITY)


def describe_compound(database: DuckDBPyConnection, compound_id: str) -> Row:
    """The compound, its recommended values and curves with their evidence, and its open anomalies."""

    def own(table: str, order: str = "1") -> list[Row]:
        query = f"SELECT * EXCLUDE (compound_id) FROM {table} WHERE compound_id = $id ORDER BY {order}"
        return select(database, query, id=compound_id)

    evidence = own("why_chosen", "weight DESC, source_id, description")
    recommended = next(iter(own("recommended_constants")), {})

    def behind(name: str) -> list[Row]:
        return [
            _without(row, "name", "property", "recommended") for row in evidence if row["property"] == name
        ]

    constants = [
        {
            "property": name,
            "value": recommended[column],
            "uncertainty": recommended[column.replace(name, f"{name}_uncertainty", 1)],
            "origin": recommended[f"{name}_origin"],
            "evidence": behind(name),
        }
        for name, column in RECOMMENDED_COLUMNS.items()
        if recommended.get(column) is not None
    ]
    curves = [
        curve | {"property": name, "evidence": behind(name)}
        for curve in own("recommended_curves", "phase")
        for name in ["sublimation_pressure" if curve["phase"] == "solid" else "vapor_pressure"]
    ]
    anomalies = own("open_anomalies", f"{SEVERITY_RANK}, impact_pct DESC, anomaly_id")
    return {
        "compound_id": compound_id,
        **own("compounds")[0],
        "notes": compound_notes(database, compound_id),
        "constants": constants,
        "curves": curves,
        "antoine_fits": own("antoine_fits", "method"),
        "open_anomalies": [_without(row, "name") for row in anomalies],
    }


def compound_notes(database: DuckDBPyConnection, compound_id: str) -> list[Row]:
    """The kind and text of each note, such as that the compound decomposes before it boils."""
    query = "SELECT kind, note FROM compound_notes WHERE compound_id = $id ORDER BY ALL"
    return select(database, query, id=compound_id) if has_table(database, "compound_notes") else []


def has_table(database: DuckDBPyConnection, name: str) -> bool:
    """A warehouse of an earlier release lacks the newer tables."""
    return bool(select(database, "SELECT 1 FROM duckdb_tables() WHERE table_name = $name", name=name))


def _without(row: Row, *names: str) -> Row:
    return {name: value for name, value in row.items() if name not in names}
