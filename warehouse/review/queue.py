"""The queue: anomalies with one cause and one state form an item, and the largest effect comes first."""

from typing import Literal

from duckdb import DuckDBPyConnection
from pydantic import BaseModel, Field

from schemas.vocabulary import NOTABLE_EFFECT_PCT
from warehouse.query.lookup import SEVERITY_RANK, Row, select
from warehouse.query.names import find_by_own_names
from warehouse.review.ledger import Ledger

PAGE_SIZE = 50
STATES = ("open", "pending", "closed")

# The queue's sections in order. Keeping a record that the screening left out is the least likely decision.
_SECTION = f"""
    CASE WHEN impact_pct >= {NOTABLE_EFFECT_PCT} THEN if(impact_action = 'keep', 1, 0)
         WHEN starts_with(rule, 'audit_') THEN 2
         WHEN severity = 'error' AND suggested_value IS NULL THEN 4 ELSE 3 END
"""
SECTIONS = (
    f"A rejection or the suggestion would move a published value by {NOTABLE_EFFECT_PCT:g} % or more",
    "Left out already: only keeping the record would move a value",
    "Published values that break a law of the audit",
    "A decision would move little or nothing",
    "Left out already, with nothing to gain",
)

# The anomalies, with the state that the decisions file gives them now.
_CURRENT = """
    current AS (
        SELECT * REPLACE (CASE
            WHEN record_id IN (SELECT unnest($pending::VARCHAR[]))
              OR record_id || '/' || rule IN (SELECT unnest($pending::VARCHAR[])) THEN 'pending'
            ELSE state END AS state)
        -- A build by an earlier release lacks this column.
        FROM (FROM anomalies UNION ALL BY NAME SELECT NULL::VARCHAR AS impact_action WHERE false)
    )
"""
_ITEMS = f"""
    WITH {_CURRENT}, alike AS (
        SELECT compound_id, lower(synonym) = $text AS exact FROM compound_synonyms
        WHERE $text != '' AND kind IN ('name', 'cas', 'inchikey') AND contains(lower(synonym), $text)
        UNION ALL SELECT $meant, true WHERE $meant != ''
    ), sought AS (
        -- "benzene" means that compound, not the hundreds that are named after it.
        SELECT compound_id FROM alike QUALIFY exact OR NOT bool_or(exact) OVER ()
    ), marked AS (
        -- Asking for one cause lists its anomalies singly, each as a cause of its own.
        SELECT * REPLACE (if($cause = '', cause_id, anomaly_id) AS cause_id), {_SECTION} AS section,
            $source IN ('', source_id) AND ($text = '' OR compound_id IN (FROM sought)
            OR contains(lower(concat_ws(' ', message, rule, source_id, record_id, compound_id)), $text)
        ) AS matches
        FROM current
        WHERE $state IN ('all', state) AND $rule IN ('', rule) AND $severity IN ('', severity)
          AND $compound IN ('', compound_id) AND $cause IN ('', current.cause_id)
          -- Information is no work, so it is listed only when something leads to it.
          AND (severity != 'info' OR $state != 'open' OR concat($severity, $rule, $compound, $cause) != '')
    ), items AS (
        SELECT cause_id, state, count(*) AS members, count(suggested_value) AS suggestions,
               count(DISTINCT compound_id) AS compounds, min(section) AS section,
               first(impact_pct ORDER BY section, impact_pct DESC) AS effect_pct,
               first(impact_action ORDER BY section, impact_pct DESC) AS effect_action,
               min({SEVERITY_RANK}) AS rank,
               first(anomaly_id
                   ORDER BY matches DESC, suggested_value IS NULL, section, impact_pct DESC, anomaly_id
               ) AS anomaly_id
        FROM marked GROUP BY cause_id, state HAVING bool_or(matches)
    ), page AS (
        SELECT *, count(*) OVER () AS total_items, sum(members) OVER () AS total_anomalies,
               row_number() OVER (ORDER BY section, effect_pct DESC NULLS LAST, rank, cause_id, state)
                   AS place
        FROM items ORDER BY place LIMIT $limit OFFSET $offset
    )
    SELECT page.*, a.* EXCLUDE (anomaly_id, cause_id, state), c.name, target.name AS suggested_name,
           a.cause_id AS shared_cause_id
    FROM page JOIN anomalies a USING (anomaly_id) JOIN compounds c USING (compound_id)
    LEFT JOIN compounds target ON target.compound_id = a.suggested_value
    ORDER BY place
"""
_TABLES = {
    "points": "vapor_pressure_points",
    "correlations": "vapor_pressure_correlations",
    "constants": "constants",
}


class Filters(BaseModel):
    q: str = ""
    rule: str = ""
    source: str = ""
    severity: str = ""
    state: Literal["open", "pending", "closed", "all"] = "open"
    compound: str = ""
    cause: str = ""
    page: int = Field(default=1, ge=1, le=10**9)


def queue_items(
    database: DuckDBPyConnection, ledger: Ledger, filters: Filters, size: int = PAGE_SIZE
) -> list[Row]:
    """A page of items. Each is its leading anomaly, with that one's `record` and last decision's `entry`."""
    items = select(
        database,
        _ITEMS,
        **filters.model_dump(exclude={"q", "page"}),
        text=filters.q.strip().lower(),
        meant=(filters.q and find_by_own_names(database, [filters.q])[filters.q]) or "",
        pending=ledger.pending_keys(),
        limit=size,
        offset=size * (filters.page - 1),
    )
    records, entries = records_by_id(database, [item["record_id"] for item in items]), ledger.by_record()
    return [
        item
        | {
            "record": records[item["record_id"]],
            "entry": entries.get(item["record_id"]),
            "heading": SECTIONS[item["section"]],
            "is_audit": item["rule"].startswith("audit_"),
        }
        for item in items
    ]


def item_members(
    database: DuckDBPyConnection, ledger: Ledger, cause_id: str, state: str, compound_id: str = ""
) -> list[Row]:
    """The anomalies of an item. If another steward has just decided them all, they are returned still."""
    query = f"""
        WITH {_CURRENT} SELECT * FROM current
        WHERE $cause IN (cause_id, anomaly_id) AND $compound IN ('', compound_id) ORDER BY anomaly_id
    """
    rows = select(database, query, cause=cause_id, compound=compound_id, pending=ledger.pending_keys())
    return [row for row in rows if row["state"] == state] or rows


def filter_choices(database: DuckDBPyConnection) -> dict[str, list[Row]]:
    query = """SELECT {0} AS value, count(DISTINCT cause_id) FILTER (state = 'open') AS open_items
               FROM anomalies GROUP BY {0} ORDER BY {1}"""
    return {
        "severity": select(database, query.format("severity", SEVERITY_RANK)),
        "rule": select(database, query.format("rule", "rule")),
        "source": select(database, query.format("source_id", "source_id")),
    }


def records_by_id(database: DuckDBPyConnection, record_ids: list[str]) -> dict[str, Row]:
    """Each record with its `kind` and its compound's `name`."""
    query = """
        SELECT r.*, $kind AS kind, c.name FROM {} r JOIN compounds c USING (compound_id)
        WHERE record_id IN (SELECT unnest($ids::VARCHAR[]))
    """
    return {
        row["record_id"]: row
        for kind, table in _TABLES.items()
        for row in select(database, query.format(table), kind=kind, ids=record_ids)
    }
