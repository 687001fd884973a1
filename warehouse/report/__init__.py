"""Each build's report, one HTML file that needs no network, and its spreadsheet of anomalies."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from warehouse.render.pages import templates
from warehouse.report.antoine import antoine_trends
from warehouse.report.attention import attention, described_anomalies
from warehouse.report.method_errors import method_sections
from warehouse.report.scorecard import scorecards
from warehouse.report.spreadsheet import MOST_ROWS, write_spreadsheet
from warehouse.store.builds import REPORT, SPREADSHEET


def write_report(
    build_dir: Path,
    tables: Mapping[str, pd.DataFrame],
    previous: Mapping[str, pd.DataFrame] | None,
    manifest: Mapping[str, Any],
) -> None:
    anomalies = described_anomalies(tables, previous)
    write_spreadsheet(build_dir / SPREADSHEET, anomalies, tables["quarantine"])
    page = templates(__name__).get_template("report.html")
    html = page.render(
        manifest=manifest,
        counts=manifest["tables"],
        spreadsheet=SPREADSHEET,
        spreadsheet_rows=MOST_ROWS,
        **attention(tables, previous, anomalies),
        **scorecards(tables),
        **antoine_trends(tables),
        method_sections=method_sections(tables),
    )
    (build_dir / REPORT).write_text(html, encoding="utf-8", errors="replace")
