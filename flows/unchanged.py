"""A rebuild whose inputs are those of the current build. It copies that build, and computes nothing."""

from collections.abc import Sequence
from datetime import UTC, datetime

from flows.request import Request
from flows.summary import Summary
from schemas.decisions import Decision
from schemas.errors import InputError
from transforms.ingest.discovery import SourceInput
from transforms.naming import opsin
from warehouse.publish import copy_build, make_current, verify
from warehouse.render.terminal import warn
from warehouse.retention import prune_builds
from warehouse.store.builds import CACHE, Build, current_build
from warehouse.store.cache.digests import digest, program_version
from warehouse.store.cache.store import Cache


def inputs_digest(request: Request, inputs: Sequence[SourceInput], decisions: Sequence[Decision]) -> str:
    """Of all that a build's files and manifest depend on, apart from the build before it."""
    config = request.config
    return digest(
        [
            program_version(),
            opsin.version(),
            request.builtin,
            sorted(path.absolute() for path in request.paths),
            request.warehouse.resolve(),
            config.path and config.path.absolute(),
            config.decisions_path.absolute(),
            config.model_dump(mode="json", exclude={"notification": {"url"}}),
            list(inputs),
            [decision.model_dump(mode="json") for decision in decisions],
        ]
    )


def build_with(request: Request, inputs_digest: str) -> Build | None:
    """The current build, if it has these inputs and is undamaged, and the cache was not emptied since."""
    build = current_build(request.warehouse)
    if build is None or build.manifest.get("inputs_digest") != inputs_digest:
        return None
    if not Cache(request.warehouse / CACHE).is_complete():
        return None
    try:
        verify(build, database_too=True)
    except InputError:
        return None
    return build


def repeat_build(request: Request, before: Build) -> Summary:
    """Publishes a copy under the next number, so that `builds` and `diff` show the run like any other."""
    for message in before.manifest["warnings"]:
        warn(message)
    counts = before.manifest["counts"] | {"new_errors": 0}
    facts = {
        "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "previous_build": before.build_id,
        "copy_of": before.manifest.get("copy_of", before.build_id),
        "gate_failures": [],
        "held": False,
        "counts": counts,
        "computed": dict.fromkeys(before.manifest["computed"], 0),
    }
    build = copy_build(request.warehouse, before, facts)
    make_current(request.warehouse, build)
    try:
        prune_builds(request.warehouse, request.config.retention.keep_builds)
    except OSError as error:
        warn(f"could not prune: {error}")
    return Summary(request.warehouse, build, counts)
