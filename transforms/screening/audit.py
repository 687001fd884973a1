"""Screens someone's own table beside a build's accepted records, without adding it."""

from collections.abc import Collection, Sequence

import pandas as pd

from schemas.records import Records
from schemas.tables.curation import Anomalies
from schemas.vocabulary import PROPERTY_UNITS
from transforms.common.anomalies import RULES
from transforms.consensus.provenance.critical import critical_verdicts, source_standing
from transforms.consensus.stage import traced
from transforms.ingest.text.conventions import Convention, parse_convention
from transforms.ingest.text.units import QUANTITY_OF, from_si
from transforms.screening.stage import compounds_to_compare, screen_across_compounds, screen_compounds

UNUSABLE_ROW = "unusable_row"
FINDING_COLUMNS = [
    *("source_row", "compound", "rule", "severity", "message"),
    *("suggested_value", "suggested_field", "suggested_unit", "source_part"),
]


def audit(
    own: Records,
    reference: Records,
    compounds: pd.DataFrame,
    found_so_far: pd.DataFrame,
    priors: pd.DataFrame,
    correlations: pd.DataFrame,
) -> pd.DataFrame:
    """The anomalies of `own`. `compounds` covers both sets of records, and `priors` those of `own`."""
    both = Records.concat([own, _without_copies(reference, own)])
    standing, own_ids = source_standing(both), own.stacked("record_id")["record_id"]

    def about(ids: Collection[str]) -> tuple[Records, pd.DataFrame]:
        records = both.of(ids)
        return traced(records, critical_verdicts(records, standing)), compounds[
            compounds["compound_id"].isin(ids)
        ]

    named = own.stacked("compound_id")["compound_id"].unique()
    found = Anomalies.concat([found_so_far, screen_compounds(*about(named), priors, correlations)])
    is_own = found["record_id"].isin(own_ids)
    if (related := compounds_to_compare(own, found[is_own], both, compounds)) is not None:
        found = screen_across_compounds(*about(related), found)
    found = found[found["record_id"].isin(own_ids)].sort_values("anomaly_id")
    # What has no weight in a build is still a fault of the table that is checked.
    return found.assign(severity=[RULES[rule].severity for rule in found["rule"]])


def _without_copies(reference: Records, own: Records) -> Records:
    """Points that the build took from the same paper are no second opinion on them."""

    def keys(points: pd.DataFrame) -> pd.MultiIndex:
        rounded = [points[name].astype("float32") for name in ("temperature_k", "pressure_pa")]
        return pd.MultiIndex.from_arrays([points["compound_id"], *rounded])

    alike = reference.points[reference.points["compound_id"].isin(own.points["compound_id"].unique())]
    points = reference.points.drop(alike.index[keys(alike).isin(keys(own.points))])
    return Records(points, reference.correlations, reference.constants)


def findings(
    anomalies: pd.DataFrame, own: Records, compounds: pd.DataFrame, quarantine: pd.DataFrame
) -> pd.DataFrame:
    """One row per finding in the file's order, with suggestions in the file's own units."""
    records = pd.concat(own.frames().values(), ignore_index=True).drop(columns=["compound_id", "source_id"])
    rows = anomalies.merge(records, on="record_id")
    names = compounds.set_index("compound_id")["name"]
    suggestions = [_in_own_units(row, names) for row in rows.to_dict("records")]
    rows[["suggested_value", "suggested_field", "suggested_unit"]] = pd.DataFrame(
        suggestions, columns=range(3)
    )
    rows["compound"] = rows["reported_name"].fillna(rows["compound_id"].map(names).astype("str"))
    unusable = quarantine.assign(rule=UNUSABLE_ROW, severity="error", message=quarantine["reason"])
    table = pd.concat([part.reindex(columns=FINDING_COLUMNS) for part in (rows, unusable)])
    # A wrong identifier is found once for each value in its row.
    return table.drop_duplicates().sort_values(
        ["source_part", "source_row", "rule", "message"], ignore_index=True
    )


def _in_own_units(row: dict, names: pd.Series) -> Sequence[str | float | None]:
    field, text = row["suggested_field"], row["suggested_value"]
    unit = row["reported_unit"] if isinstance(row["reported_unit"], str) else None
    if not isinstance(field, str):
        return None, None, None
    if field == "compound_id":
        return names.get(text, text), "compound", None
    if field.startswith("reported_") or field in ("phase", "equation"):
        return text, field.removeprefix("reported_"), None
    if ", " in field or field in ("a", "b", "c"):
        return _coefficients(
            row, dict(zip(field.split(", "), map(float, text.split(", ")), strict=True)), unit
        )
    value = float(text)
    if field == "value":
        field = row["property"]
        value = from_si(value, unit, QUANTITY_OF[field]) if field in QUANTITY_OF else value
        unit = unit or PROPERTY_UNITS[field] or None
    elif field == "pressure_pa":
        field, value, unit = "pressure", from_si(value, unit, "pressure"), unit or "Pa"
    else:
        field, _, suffix = field.partition("_")
        unit = {"k": "K", "pa": "Pa"}.get(suffix)
    return float(f"{value:.8g}"), field, unit


def _coefficients(row: dict, changes: dict[str, float], unit: str | None) -> Sequence[str | float | None]:
    convention = parse_convention(unit) if unit else Convention()
    mended = dict(
        zip("abc", convention.from_si(*(changes.get(name, row[name]) for name in "abc")), strict=True)
    )
    # A range is given in K, whatever the equation's degrees.
    values = [f"{mended.get(name, value):.8g}" for name, value in changes.items()]
    return ", ".join(values) if len(values) > 1 else float(values[0]), ", ".join(changes), None
