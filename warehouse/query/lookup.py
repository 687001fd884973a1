"""Finding a compound and what a build says about it. `show` must answer at once, so no pandas here."""

from typing import Any

from duckdb import DuckDBPyConnection

from schemas.errors import InputError
from schemas.vocabulary import RECOMMENDED_COLUMNS, SEVERITIES

Row = dict[str, Any]

SEVERITY_RANK = f"list_position({list(SEVERITIES)}, severity)"
_LEAST_SIMILARITY = 0.75
_LONGEST_STRUCTURE = 1000


def select(database: DuckDBPyConnection, query: str, **parameters: Any) -> list[Row]:
    result = database.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def find_compound(database: DuckDBPyConnection, text: str) -> str | None:
    """The id for a synonym or identifier, for a formula that only one compound has, or for a structure."""
    if found := select(database, "SELECT find_compound($text) AS id", text=text)[0]["id"]:
        return str(found)
    isomers = select(database, "SELECT compound_id FROM compounds WHERE formula = trim($text)", text=text)
    if isomers:
        return isomers[0]["compound_id"] if len(isomers) == 1 else None
    key = _inchikey(text.strip())
    return key and select(database, "SELECT find_compound($key) AS id", key=key)[0]["id"]


def require_compound(database: DuckDBPyConnection, text: str) -> str:
    text = text.encode(errors="replace").decode()
    if found := find_compound(database, text):
        return found
    near = [row["name"] for row in similar_compounds(database, text, 5)]
    hint = f"; did you mean: {'; '.join(near)}?" if near else ""
    raise InputError(f"'{text}' names no single compound in this warehouse{hint}")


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
        "constants": constants,
        "curves": curves,
        "antoine_fits": own("antoine_fits", "method"),
        "open_anomalies": [_without(row, "name") for row in anomalies],
    }


def _without(row: Row, *names: str) -> Row:
    return {name: value for name, value in row.items() if name not in names}


def _inchikey(text: str) -> str | None:
    """A structure can be written in many ways, and the warehouse holds one."""
    if not text.isascii() or " " in text or len(text) > _LONGEST_STRUCTURE or not text.strip("[]"):
        return None
    if text.islower() and text.isalpha():
        return None
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        molecule = Chem.MolFromInchi(text) if text.startswith("InChI=") else Chem.MolFromSmiles(text)
        return (molecule and Chem.MolToInchiKey(molecule)) or None
