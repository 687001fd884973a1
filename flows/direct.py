"""The flow's stages and publishing in this process, with no Prefect run. For tests and benchmarks."""

from collections.abc import Iterable
from pathlib import Path

from flows.rebuild import run_stages
from flows.request import Request
from flows.runtime.runner import DirectEngine
from flows.summary import Summary
from flows.work import runner_for
from warehouse.store.locking import writing


def build_directly(
    warehouse: Path,
    paths: Iterable[Path] = (),
    config: Path | None = None,
    builtin: bool = False,
    accept: bool = False,
) -> Summary:
    request = Request(tuple(paths), warehouse, config, builtin, accept)
    with writing(warehouse):
        return run_stages(runner_for(request, DirectEngine(), quiet=True), request)
