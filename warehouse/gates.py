"""Quality gates: the ways in which a rebuild can be too different to replace the current build."""

from collections.abc import Iterator, Mapping

import pandas as pd

from schemas.config.operations import Gates
from schemas.vocabulary import RECOMMENDED_COLUMNS
from warehouse.diff.identity import under_current_ids

Tables = Mapping[str, pd.DataFrame]

_MOST_NAMES = 8


def gate_failures(tables: Tables, previous: Tables | None, gates: Gates) -> list[str]:
    """One sentence for each threshold that is exceeded, naming its key.

    A first build, which has no `previous`, fails only for a source whose files are mostly unreadable.
    """
    if previous is None:
        sources = tables["sources"].set_index("source_id")
        return list(_unreadable(sources, sources.head(0), gates))
    now, before = (each["sources"].set_index("source_id") for each in (tables, previous))
    constants_before = under_current_ids(previous["recommended_constants"], tables, ["compound_id"])
    return [
        *_lost_sources(now, before, gates),
        *_lost_records(now, before, gates),
        *_quarantined(now, before, gates),
        *_unreadable(now, before, gates),
        *_moved(tables["recommended_constants"], constants_before, gates),
        *_more_offenders(tables["audit_results"], previous["audit_results"], gates),
    ]


def _lost_sources(now: pd.DataFrame, before: pd.DataFrame, gates: Gates) -> Iterator[str]:
    # The same content under a new name is not a loss.
    lost = before.index[
        ~before.index.isin(now.index) & ~before["sha256"].isin(_arrived(now, before))
    ].tolist()
    if len(lost) > gates.max_lost_sources:
        names = ", ".join(lost[:_MOST_NAMES]) + (", ..." if len(lost) > _MOST_NAMES else "")
        subject = "1 source is" if len(lost) == 1 else f"{len(lost)} sources are"
        yield f"{subject} missing: {names} (gates.max_lost_sources = {gates.max_lost_sources})"


def _arrived(now: pd.DataFrame, before: pd.DataFrame) -> pd.Series:
    return now.loc[~now.index.isin(before.index), "sha256"]


def _lost_records(now: pd.DataFrame, before: pd.DataFrame, gates: Gates) -> Iterator[str]:
    for source_id in now.index.intersection(before.index):
        read, read_before = now.at[source_id, "records_read"], before.at[source_id, "records_read"]
        if 100 * (read_before - read) > gates.max_lost_records_pct * read_before:
            yield (
                f"{source_id} shrank from {read_before:,} to {read:,} records "
                f"(gates.max_lost_records_pct = {gates.max_lost_records_pct:g})"
            )


def _quarantined(now: pd.DataFrame, before: pd.DataFrame, gates: Gates) -> Iterator[str]:
    """A share that the current build has too was accepted once, and does not trip the gate again."""
    shares, accepted = (100 * each["records_quarantined"] / each["records_read"] for each in (now, before))
    for source_id, share in shares.items():
        if share > max(gates.max_quarantined_pct, accepted.fillna(0).get(source_id, 0)):
            quarantined, read = now.loc[source_id, ["records_quarantined", "records_read"]]
            yield (
                f"{share:.1f} % of {source_id} is quarantined, {quarantined:,} of {read:,} records "
                f"(gates.max_quarantined_pct = {gates.max_quarantined_pct:g})"
            )


def _unreadable(now: pd.DataFrame, before: pd.DataFrame, gates: Gates) -> Iterator[str]:
    """As for quarantine, a share that was accepted once does not trip the gate again."""
    counts = [each.reindex(columns=["files_unreadable", "files_read"]) for each in (now, before)]
    shares, accepted = (100 * each["files_unreadable"] / each.sum(axis="columns") for each in counts)
    for source_id, share in shares.items():
        if share > max(gates.max_unreadable_files_pct, accepted.fillna(0).get(source_id, 0)):
            unreadable, read = counts[0].loc[source_id]
            yield (
                f"{unreadable:,.0f} of the {unreadable + read:,.0f} files of {source_id} cannot be read "
                f"(gates.max_unreadable_files_pct = {gates.max_unreadable_files_pct:g})"
            )


def _moved(now: pd.DataFrame, before: pd.DataFrame, gates: Gates) -> Iterator[str]:
    """Estimates do not count: they are meant to move as data arrives. A value that vanishes has moved."""
    before = before.set_index("compound_id")
    now = now.set_index("compound_id").reindex(before.index)
    moved = compared = 0
    for name, column in RECOMMENDED_COLUMNS.items():
        counts = before[column].notna() & (before[f"{name}_origin"] != "estimated")
        stayed = 100 * (now[column] - before[column]).abs() <= gates.moved_by_pct * before[column].abs()
        moved, compared = moved + int((counts & ~stayed).sum()), compared + int(counts.sum())
    if moved > gates.max_moved_values and 100 * moved > gates.max_moved_pct * compared:
        yield (
            f"{moved:,} of {compared:,} recommended values ({100 * moved / compared:.1f} %) vanished or "
            f"moved by more than {gates.moved_by_pct:g} % (gates.max_moved_pct = {gates.max_moved_pct:g})"
        )


def _more_offenders(now: pd.DataFrame, before: pd.DataFrame, gates: Gates) -> Iterator[str]:
    """Only the laws that both builds were held against count, so an upgrade does not trip the gate."""
    both = now.merge(before, on="rule", suffixes=("", "_before"))
    count, accepted = both["open_offenders"].sum(), both["open_offenders_before"].sum()
    if count - accepted > gates.max_new_offenders:
        rules = ", ".join(both["rule"][both["open_offenders"] > both["open_offenders_before"]])
        yield (
            f"the audit's offenders rose from {accepted:,} to {count:,}, under {rules} "
            f"(gates.max_new_offenders = {gates.max_new_offenders})"
        )
