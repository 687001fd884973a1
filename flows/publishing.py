"""The last stage: validate the tables, apply the gates, write the build, make it current and prune."""

from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

import pandas as pd

from flows.request import Request
from flows.runtime.runner import Runner
from flows.summary import Summary, headline_counts
from schemas.errors import InputError
from transforms.naming import opsin
from warehouse.gates import gate_failures
from warehouse.publish import make_current, verify, write_build
from warehouse.render.terminal import warn
from warehouse.retention import prune_builds
from warehouse.store.builds import Build, current_build
from warehouse.store.cache.digests import code_version, library_versions
from warehouse.store.connection import BuildTables
from warehouse.store.storage import Tables, finish_tables


def publish(run: Runner, request: Request, tables: Tables, facts: dict[str, Any]) -> Summary:
    """`facts` go into the manifest."""
    run.step(finish_tables, tables)
    before = _sound_current_build(request)
    previous = BuildTables(before) if before else None
    failures = run.step(gate_failures, _in_memory(tables), previous, request.config.gates)
    counts = headline_counts(_in_memory(tables), previous)
    facts = (
        _provenance(request, _in_memory(tables))
        | facts
        | {
            "previous_build": before.build_id if before else None,
            "gate_failures": failures,
            "held": bool(failures) and not request.accept,
            "counts": counts,
            "computed": run.computed,
        }
    )
    build = run.step(write_build, request.warehouse, tables, previous, facts)
    if not build.held:
        run.step(make_current, request.warehouse, build)
        for failure in failures:
            warn(f"accepted although {failure}")
    _prune(run, request)
    return Summary(request.warehouse, build, counts)


def _in_memory(tables: Tables) -> dict[str, pd.DataFrame]:
    return {name: table for name, table in tables.items() if isinstance(table, pd.DataFrame)}


def _sound_current_build(request: Request) -> Build | None:
    """Damage to the current build must not prevent the rebuild that repairs it."""
    if build := current_build(request.warehouse):
        try:
            verify(build)
        except InputError as error:
            warn(f"{error}; the new build is not compared with it")
            return None
    return build


def _provenance(request: Request, tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    config, sources = request.config, tables["sources"][["source_id", "sha256", "location"]]
    return {
        "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "vaporbase_version": metadata.version("vaporbase"),
        "code_version": code_version(),
        "versions": library_versions() | {name: metadata.version(name) for name in ("duckdb", "prefect")},
        "opsin": opsin.version(),
        "seed": config.seed,
        "builtin": request.builtin,
        "input_paths": [str(path.absolute()) for path in request.paths],
        "config_path": str(config.path.absolute()) if config.path else None,
        "decisions_path": str(config.decisions_path.absolute()),
        # A webhook's address is its password.
        "configuration": config.model_dump(mode="json", exclude={"notification": {"url"}}),
        "sources": sources.astype(object).where(sources.notna(), None).to_dict("records"),
    }


def _prune(run: Runner, request: Request) -> None:
    """The build stands by now, so trouble here is only a warning."""
    try:
        prune_builds(request.warehouse, request.config.retention.keep_builds)
        run.cache.prune()
        run.cache.mark_complete()
    except OSError as error:
        warn(f"could not prune: {error}")
