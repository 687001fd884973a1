"""Everything on a compound's page."""

from duckdb import DuckDBPyConnection
from rdkit import Chem, rdBase
from rdkit.Chem.Draw import rdMolDraw2D

from schemas.vocabulary import PROPERTY_UNITS
from transforms.recommend.constants import COLUMNS
from warehouse.query.lookup import Row, describe_compound, has_table, select
from warehouse.review.charts import chart_data
from warehouse.review.ledger import Ledger
from warehouse.review.queue import Filters, queue_items

_MOST_ITEMS = 100
_MOST_SYNONYMS = 6
_DRAWING_SIZE = (200, 130)

_CONSTANTS = """
    SELECT k.*, 'constants' AS kind, coalesce(w.verdict, c.verdict) AS verdict,
           coalesce(w.evidence, c.evidence) AS evidence, w.formula
    FROM constants k
    LEFT JOIN (FROM acentric_provenance WHERE compound_id = $id) w USING (record_id)
    LEFT JOIN (FROM critical_provenance WHERE compound_id = $id) c USING (record_id)
    WHERE k.compound_id = $id ORDER BY k.source_id, k.source_row
"""
_REPORTED_NAMES = """
    SELECT min(reported_name) AS name FROM (
        SELECT reported_name FROM constants WHERE compound_id = $id
        UNION SELECT reported_name FROM vapor_pressure_correlations WHERE compound_id = $id
        UNION SELECT reported_name FROM vapor_pressure_points WHERE compound_id = $id
    ) WHERE reported_name IS NOT NULL GROUP BY lower(reported_name) ORDER BY length(name), name
"""


def compound_page(database: DuckDBPyConnection, ledger: Ledger, compound_id: str, cause_id: str) -> Row:
    """`cause_id` is the item that the steward came for, which is listed first."""

    def own(query: str) -> list[Row]:
        return select(database, query, id=compound_id)

    compound = describe_compound(database, compound_id)
    compound["constants"] = [*_melting_point(database, compound), *compound["constants"]]
    structure = (
        own("FROM structure_estimates WHERE compound_id = $id")
        if has_table(database, "structure_estimates")
        else []
    )
    weights = _weights(compound)
    items = queue_items(database, ledger, Filters(compound=compound_id, state="all"), _MOST_ITEMS)
    correlations = own("""SELECT *, 'correlations' AS kind FROM vapor_pressure_correlations
                          WHERE compound_id = $id ORDER BY phase, source_id, t_min_k""")
    series = own("SELECT * FROM datasets WHERE compound_id = $id ORDER BY phase, source_id, t_min_k, dataset")
    constants = own(_CONSTANTS)
    spellings = {"".join(row["name"].lower().split()): row["name"] for row in own(_REPORTED_NAMES)}
    spellings.pop("".join(compound["name"].lower().split()), None)
    flags = record_flags(compound["open_anomalies"])
    return {
        "compound": compound,
        "synonyms": list(spellings.values())[:_MOST_SYNONYMS],
        "items": sorted(items, key=lambda item: (item["cause_id"] != cause_id, item["state"] == "closed")),
        "constants": {
            name: rows for name in PROPERTY_UNITS if (rows := [r for r in constants if r["property"] == name])
        },
        "recommended": {row["property"]: row for row in compound["constants"]},
        "suggested": {name: row.get(column) for row in structure for name, column in COLUMNS.items()},
        "correlations": correlations,
        "series": series,
        "weights": weights,
        "flags": flags,
        "chart": chart_data(database, compound, correlations, constants, flags),
    }


def record_flags(anomalies: list[Row]) -> dict[str, list[Row]]:
    flags: dict[str, list[Row]] = {}
    for anomaly in anomalies:
        flags.setdefault(anomaly["record_id"], []).append(anomaly)
    return flags


def structure_svg(smiles: str | None) -> str | None:
    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles) if smiles else None
    if molecule is None:
        return None
    drawing = rdMolDraw2D.MolDraw2DSVG(*_DRAWING_SIZE)
    drawing.drawOptions().fixedBondLength = 28
    rdMolDraw2D.PrepareAndDrawMolecule(drawing, molecule)
    drawing.FinishDrawing()
    return str(drawing.GetDrawingText())


def _melting_point(database: DuckDBPyConnection, compound: Row) -> list[Row]:
    """In the form of the compound's other constants. An earlier release recommends none."""
    key = compound["compound_id"]
    evidence = "FROM why_chosen WHERE compound_id = $id AND property = 'tm' ORDER BY weight DESC, source_id"
    return [
        {
            "property": "tm",
            "value": row["tm_k"],
            "uncertainty": row.get("tm_uncertainty_k"),
            "origin": row.get("tm_origin"),
            "evidence": select(database, evidence, id=key),
        }
        for row in select(database, "FROM recommended_constants WHERE compound_id = $id", id=key)
        if row.get("tm_k") is not None
    ]


def _weights(compound: Row) -> dict[object, Row]:
    """The evidence by record id, or by (source, dataset, phase) for a series."""
    found: dict[object, Row] = {}
    # A constant can weigh in a curve too; its weight in its own property comes last and holds.
    for value in (*compound["curves"], *compound["constants"]):
        for row in value["evidence"]:
            key = row["record_id"] or (row["source_id"], row["dataset"], value.get("phase"))
            if "phase" in value or row["reported"] is not None:
                found[key] = row
    return found
