"""What a build came to, for the terminal, Prefect's artifact and notifications."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from schemas.vocabulary import SEVERITIES
from warehouse.render.terminal import printable
from warehouse.store.builds import DATABASE, DEFAULT_WAREHOUSE, REPORT, Build


class GateFailure(Exception):
    """A build was kept but not made current. It fails the flow run, and the command exits with status 1."""


@dataclass(frozen=True)
class Summary:
    warehouse: Path
    build: Build
    counts: dict[str, int]

    @property
    def headline(self) -> str:
        if self.build.held:
            stays = self.build.manifest["previous_build"]
            outcome = f"build {stays} stays current" if stays else "no build is current"
            return f"Build {self.build.build_id} failed a quality gate, so {outcome}."
        original = self.build.manifest.get("copy_of")
        unchanged = f" Nothing has changed since build {original}." if original else ""
        return f"Build {self.build.build_id} is now current.{unchanged}"

    def text(self) -> str:
        lines = [self.headline, *(f"  {label:<14}{printable(value)}" for label, value in self._rows())]
        return "\n".join(lines)

    def markdown(self) -> str:
        # In a code block, sources' names stay text.
        return "\n".join([f"## {self.headline}", "", *(f"  {line}" for line in self.text().split("\n")[1:])])

    def _rows(self) -> list[tuple[str, str]]:
        n = {name: f"{count:,}" for name, count in self.counts.items()}
        new = f" ({n['new_errors']} new)" if self.counts["new_errors"] else ""
        rows = [
            ("Sources", n["sources"]),
            (
                "Records",
                f"{n['read']} read: {n['accepted']} accepted, {n['rejected']} rejected, "
                f"{n['quarantined']} quarantined",
            ),
            ("Compounds", f"{n['compounds']}, of which {n['antoine_fits']} have an Antoine fit"),
            ("Anomalies", f"errors {n['error']}{new}, warnings {n['warning']}, info {n['info']}"),
            ("Audit", f"published values that break a law: {n['offenders']}"),
        ]
        if not self.build.held:
            return [
                *rows,
                ("Database", str(self.warehouse / DATABASE)),
                ("Report", str(self.warehouse / REPORT)),
            ]
        where = "" if self.warehouse == DEFAULT_WAREHOUSE else f" -w {shlex.quote(str(self.warehouse))}"
        remedy = "build with --accept"
        if self.build.manifest["previous_build"]:
            remedy = f"vaporbase rollback {self.build.build_id}{where}, or {remedy}"
        return [
            *rows,
            *(("Gate", failure) for failure in self.build.manifest["gate_failures"]),
            ("Report", str(self.build.report)),
            ("To accept it", remedy),
        ]


def headline_counts(
    tables: Mapping[str, pd.DataFrame], previous: Mapping[str, pd.DataFrame] | None
) -> dict[str, int]:
    """Anomalies count while they are open. In a first build no error is new."""
    sources, anomalies = tables["sources"], _open(tables["anomalies"])
    errors = anomalies.loc[anomalies["severity"] == "error", "anomaly_id"]
    known = errors if previous is None else _open(previous["anomalies"])["anomaly_id"]
    fates = ("read", "accepted", "rejected", "quarantined")
    return {
        "sources": len(sources),
        **{fate: int(sources[f"records_{fate}"].sum()) for fate in fates},
        "compounds": len(tables["compounds"]),
        "antoine_fits": tables["antoine_fits"]["compound_id"].nunique(),
        **{severity: int((anomalies["severity"] == severity).sum()) for severity in SEVERITIES},
        "offenders": int(tables["audit_results"]["offenders"].sum()),
        "new_errors": len(set(errors) - set(known)),
    }


def _open(anomalies: pd.DataFrame) -> pd.DataFrame:
    return anomalies[anomalies["state"] == "open"]
