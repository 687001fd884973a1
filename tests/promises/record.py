"""Writes released.json. Run it with a release's own Python, never with the code under test:

    RELEASE/.venv/bin/python tests/promises/record.py RELEASE WAREHOUSE

RELEASE is that release's checkout, and WAREHOUSE is its build of the built-in sources.
"""

import json
import re
import sys
import tempfile
from pathlib import Path

import duckdb
import surface
import yaml

MIXTURE = "heptane methanol benzene --no-diagram"
IN_BOTH_FORMATS = [
    "builds",
    "diff 1 2",
    "sql \"SELECT vapor_pressure('benzene', 300) AS p\"",
    "predict queries.csv",
    "check sources/databank_constants.csv",
    "fit sources/hwang_tridecene.csv",
    "fit sources/points.csv --method both --by-dataset --convention 'log10 mmHg C'",
    "estimate toluene --all -T 300",
    f"lle {MIXTURE}",
    f"lle {MIXTURE} --feed 0.45,0.5,0.05",
    f"lle {MIXTURE} --aromatic 0.03",
    f"lle {MIXTURE} --measured tie_lines.csv --refit",
    "export",
    "export antoine",
    "export curves",
]
WITH_KEYS = [
    *(f"{line} --format {format}" for line in IN_BOTH_FORMATS for format in ("csv", "json")),
    "predict queries.csv",
    "show benzene --format json",
    "show dodecane --all --format json",
]
WITH_A_STATUS_ONLY = [
    "--version",
    "builds",
    "diff",
    "show 'Solvent 7'",
    "show water --all",
    f"lle {MIXTURE}",
    "check instrument_export.csv",
    "sql --build 1 'FROM sources'",
    "export --format cantera",
    "export --format thermo",
    "export --output everything.xlsx",
    "review --import vaporbase-data/anomalies.xlsx",
    "show unobtainium",
    "sql 'DROP TABLE sources'",
    "check absent.csv",
    "predict absent.csv",
    "fit absent.csv",
    "rollback 99",
    "builds --warehouse absent",
    "builds --no-such-option",
]


def record_call(line, project):
    status, out, _ = surface.call(line, project)
    keys = surface.keys_of(out) if line in WITH_KEYS else []
    return {"status": status, "keys": [key for key in keys if not key.endswith("?")]}


def queries(macros):
    """A call of each macro with the arguments that it takes."""
    numbers = {"temperature_k": "300", "pressure_pa": "1e4", "at_pressure_pa": "1e4"}
    return [
        f"{'FROM' if kind == 'table_macro' else 'SELECT'} "
        f"{name}({', '.join(numbers.get(p, repr('benzene')) for p in parameters)})"
        for name, kind, parameters in macros
    ]


def main(release, full_warehouse):
    [deployment] = yaml.safe_load((release / "prefect.yaml").read_bytes())["deployments"]
    with duckdb.connect(full_warehouse / "vaporbase.duckdb", read_only=True) as connection:
        sources = [name for (name,) in connection.sql("SELECT source_id FROM sources ORDER BY 1").fetchall()]
    with tempfile.TemporaryDirectory() as folder:
        project = surface.unpack_project(Path(folder))
        record = {
            "commands": surface.commands(),
            "calls": {line: record_call(line, project) for line in WITH_KEYS + WITH_A_STATUS_ONLY},
            **surface.database(project),
            "paths": surface.paths(project),
            "counts": surface.counts(project),
            "configuration": surface.configuration(),
            "rules": sorted(re.findall(r"^\| `(\w+)`", (release / "docs/rules.md").read_text(), re.M)),
            "sources": sources,
            "flow": surface.flow(deployment["entrypoint"]),
        }
    record["queries"] = queries(record["macros"])
    surface.RECORD.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
